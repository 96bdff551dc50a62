"""Blocks as a reader takes them: markers split off, broken sentences rejoined, boxed articles unboxed."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from borsa_rules.model.document import Block, Paragraph, Run, Table, Text
from borsa_rules.model.fragments import continues, joined
from borsa_rules.normalize.bands import bind_bands
from borsa_rules.normalize.lexicon import Lexicon
from borsa_rules.normalize.passage import Passage, Piece, pieces_of
from borsa_rules.normalize.values import value_figures

_BULLET = r"[-–—•●▪■◦○❖➢*·](?=\s|[^\W\d])|o(?= [A-Z±])"
_TITLE = r"(?=\s+[-–“\"'A-ZÀ-Ý]|\s*$)"
_MARKERS = [
    ("bullet", _BULLET),
    ("chapter", r"\d\d?\s*[-–—](?=\s*[A-Z]{2}|\s+[A-Z])"),
    ("dotted", rf"\d\d?\.\d\d?(?!\s+(?:EMS|EUR)\b){_TITLE}(?:\s*[-–])?"),
    ("part", r"[A-Z](?:\.(?:\d+|bis))+(?:\s*\([ivx]+\)|\s*[-–).])?(?=\s)|[A-Z](?:\s*[-–]|[.)])(?=\s)"),
    ("number", r"\d\d?(?:[.)]|-(?=\s))(?!\d)(?=\s|$)"),
    ("letter", r"\(?[a-z]\)|[a-z]\.(?=\s)|\([\d*]\)"),
]
_ARTICLE = r"G\b(?![.'])|\d{3,}(?:[.-]\d+)?[a-z]?(?![\d.,]*\s*(?:[*%]|EMS|EUR|euro))(?=\s|$)"
_GUIDANCE = r"(?i:line[ae] guida|guidance to (?:the )?rules?|guidelines)\b:?(?=\s*$|\s+[A-Z\d])"
_RULEBOOK_MARKERS = [("section", r"Sec\b\.?"), ("guidance", _GUIDANCE), ("number", _ARTICLE)]
_ARTICLE_CELL = re.compile(r"(?:(?:G|6|Sec\.?|\d{3,}[\d.]*)\s*)*")
_MARK = re.compile(r"\(([\d*])\)")
_NOTE = re.compile(r"[- ]*" + _MARK.pattern)
_POINTS_AHEAD = re.compile(
    r"(?i):$|(?:following|seguent\w) (?:\w+ )?tab|tab\w+ (?:below|seguent)|\b(?:follow\w+|segu\w+|below)\.?$"
)
_RANKS = ("section", "chapter", "dotted", "part", "number", "letter", "bullet", "guidance")


@dataclass
class Line:
    """A paragraph without its markers. `style` is the kind of its chief marker, and `label` that marker."""

    pieces: list[Piece]
    style: str = ""
    label: str = ""
    heading: bool = False
    footnote: bool = False

    @property
    def text(self) -> str:
        return "".join(run.text for run, _ in self.pieces if not run.raised).strip()

    @property
    def points_ahead(self) -> bool:
        return _POINTS_AHEAD.search(self.text) is not None

    def join(self, other: "Line") -> None:
        self.pieces += [(Run(" "), other.pieces[0][1]), *other.pieces] if other.pieces else []


def flow(blocks: Sequence[Block], rulebook: bool, lexicon: Lexicon) -> list[Line | Table]:
    markers = [(style, re.compile(rf"\s*(?:{form})")) for style, form in _RULEBOOK_MARKERS * rulebook + _MARKERS]
    entries: list[Line | Table] = []
    marks: set[str] = set()
    notes: list[Line | Table] = []
    for block in blocks:
        for part in _unboxed(block, rulebook) if isinstance(block, Table) else [block]:
            entry = part if isinstance(part, Table) else _line(part, markers)
            last = entries[-1] if entries else None
            texts = [text.printed for text in (part.cells if isinstance(part, Table) else [part])]
            if isinstance(entry, Line) and (note := _NOTE.match(texts[0])) and note[1] in marks:
                entry.footnote = True
            marks |= {mark for text in texts for mark in _MARK.findall(text, 3)} | {"*"}
            if isinstance(entry, Line) and entry.footnote:
                notes.append(entry)
            elif isinstance(entry, Table) and isinstance(last, Table) and continues(last, entry):
                entries[-1] = joined(last, entry)
            elif isinstance(entry, Line) and isinstance(last, Line) and not last.text:
                entries[-1] = _under_marker(last, entry)
            elif isinstance(entry, Line) and isinstance(last, Line) and _continues(last, entry):
                last.join(entry)
            else:
                entries.append(entry)
    return [
        entry for entry in _with_listed_subjects(entries, lexicon) + notes if isinstance(entry, Table) or entry.text
    ]


def _line(text: Text, markers: list[tuple[str, re.Pattern[str]]]) -> Line:
    if isinstance(text, Paragraph) and (text.footnote or (text.runs and text.runs[0].raised)):
        return Line(pieces_of(text), footnote=True)
    printed = "".join(run.text for run in text.runs)
    found: dict[str, str] = {}
    at = 0
    while hit := next(((style, match) for style, form in markers if (match := form.match(printed, at))), None):
        at = hit[1].end()
        found.setdefault(hit[0], hit[1][0].strip())
    style = next((style for style in _RANKS if style in found), "")
    label = found.get("number", "") if style == "section" else found.get(style, "")
    heading = isinstance(text, Paragraph) and text.heading
    return Line(list(_after(text, at)), style, label if style == "bullet" else label.strip(" -–—.()"), heading)


def _after(text: Text, skipped: int) -> Iterator[Piece]:
    for run in text.runs:
        if skipped < len(run.text):
            yield replace(run, text=run.text[max(0, skipped) :]), text
        skipped -= len(run.text)


def _under_marker(marker: Line, line: Line) -> Line:
    """An article's number often stands on a line of its own."""
    if line.style and (not marker.style or _RANKS.index(line.style) < _RANKS.index(marker.style)):
        return line
    label = marker.label or (line.label if line.style == "number" else "")
    return replace(line, style=marker.style, label=label)


def _continues(last: Line, line: Line) -> bool:
    unfinished = not last.heading and not last.text.endswith((".", ":", ";", "%"))
    runs_on = line.text[:1].islower() or (line.text.startswith("(") and line.text.endswith(")"))
    return unfinished and runs_on and not line.style and line.text.lower() != "omissis" != last.text.lower()


def _with_listed_subjects(entries: list[Line | Table], lexicon: Lexicon) -> list[Line | Table]:
    """Bullets that only name whom a sentence is about belong to that sentence."""
    result: list[Line | Table] = []
    at = 0
    while at < len(entries):
        entry, end = entries[at], at + 1
        bullets = []
        while end < len(entries) and isinstance(bullet := entries[end], Line) and bullet.style == "bullet":
            bullets.append(bullet)
            end += 1
        if (
            isinstance(entry, Line)
            and len(bullets) > 1
            and _leads_to_subjects(entry, entries[end : end + 1], bullets[-1])
            and all(_only_names(one, lexicon) for one in bullets)
        ):
            for bullet in bullets:
                entry.join(bullet)
            tail = entries[end] if end < len(entries) else None
            if isinstance(tail, Line) and not tail.style and tail.text[:1].islower() and _only_names(tail, lexicon):
                entry.join(tail)
                end += 1
            at = end
        else:
            at += 1
        result.append(entry)
    return result


def _leads_to_subjects(lead: Line, following: Sequence[Line | Table], last: Line) -> bool:
    if lead.heading or lead.style in ("chapter", "part", "dotted", "section") or lead.text.endswith((".", ";")):
        return False
    if len(lead.text.split()) < 4:
        return False
    # A bullet before a table is that table's own lead-in, unless it finishes the sentence.
    return not any(isinstance(entry, Table) for entry in following) or last.text.endswith(("follows:", "segue:"))


def _only_names(line: Line, lexicon: Lexicon) -> bool:
    """Whether it gives no value. Halving and doubling are for the whole list, so they do not count."""
    figures = value_figures(bind_bands(Passage(line.pieces, lexicon).items, ordinals=False))
    return all(figure.eases for figure in figures) and not re.search(r":\s*\S|-\s*[;.]?$", line.text)


def _unboxed(table: Table, rulebook: bool) -> Sequence[Text | Table]:
    """Rulebooks print their articles in boxes, with the number in a cell of its own."""
    if len(table.cells) == 1:
        return table.cells
    if not rulebook:
        return [table]
    rows = [list(dict.fromkeys(row)) for row in table.rows]
    worded = [[cell for cell in row if not _ARTICLE_CELL.fullmatch(cell.printed)] for row in rows]
    numbered = any(re.search(r"\d{3}", row[0].printed + row[min(1, len(row) - 1)].printed) for row in rows)
    first_is_number = all(_ARTICLE_CELL.fullmatch(row[0].printed) for row in rows)
    if first_is_number and all(len(cells) <= 1 for cells in worded) and (numbered or len(rows) == 1):
        return [cell for cell in table.cells if cell.printed]
    if first_is_number and any(row[0].printed for row in rows):
        return [Table([row[1:] for row in table.rows])]
    return [table]
