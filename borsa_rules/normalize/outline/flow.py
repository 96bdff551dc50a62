"""Blocks as a reader takes them: broken sentences rejoined, footnotes set apart, boxed articles unboxed."""

import re
from collections.abc import Sequence
from dataclasses import replace

from borsa_rules.model.document import Block, Table, Text, texts_of
from borsa_rules.model.fragments import continues, joined
from borsa_rules.normalize.outline.lines import OutlineLine, Style, line_of
from borsa_rules.normalize.words.binding import bind_bands
from borsa_rules.normalize.words.dates import is_month
from borsa_rules.normalize.words.items import free_figures
from borsa_rules.normalize.words.lexicon import Lexicon
from borsa_rules.normalize.words.passage import read_passage

_ARTICLE_CELL = re.compile(r"(?:(?:G|6|Sec\.?|\d{3,}[\d.]*)\s*)*")
_RUNNING_TITLE = re.compile(
    r"(?i)guid[ae] (?:ai|to the) paramet\w+.{0,60}|(?:pag(?:e|ina|\.) ?)?\d{1,3}(?: (?:of|di) \d+)?"
)
_MARK = re.compile(r"\((\d|\*+)\)")
_NOTE = re.compile(r"[- ]*" + _MARK.pattern)
_STARRED_NOTE = re.compile(r"\*+(?= ?[A-Z])")
_CANNOT_END = re.compile(
    r"(?:\b(?:il|lo|i|gli|le|la|a|di|da|in|su|per|con|e|ed|(?:a|da|de|ne|su)(?:l|ll[aeo]|i|gli)|n\.|the|of|on|from|to|and"
    r"|for|until|with|by|no\.|\w+d[iì]|\w+day)|\w['’]|,)$"
)

Entry = OutlineLine | Table


def flow(
    blocks: Sequence[Block], rulebook: bool, lexicon: Lexicon
) -> tuple[list[Entry], list[tuple[int, OutlineLine]]]:
    """The text; and its footnotes, each with the number of entries before it."""
    entries: list[Entry] = []
    marks = {"*"}
    starred = False
    notes: list[tuple[Entry | None, OutlineLine]] = []
    for part in (part for block in blocks for part in _unboxed(block, rulebook)):
        entry = part if isinstance(part, Table) else line_of(part, rulebook)
        last = entries[-1] if entries else None
        texts = [text.printed for text in texts_of(part)]
        if isinstance(entry, OutlineLine) and (note := _NOTE.match(texts[0])) and note[1] in marks:
            entry = replace(entry, mark=note[1])
        elif isinstance(entry, OutlineLine) and starred and (note := _STARRED_NOTE.match(texts[0])):
            entry = replace(entry, mark=note[0])
        marks |= {mark for text in texts for mark in _MARK.findall(text, 3)}
        starred = starred or any(re.search(r"[\w%]\*+$", text) for text in texts)
        if isinstance(entry, Table) and _is_running_title(entries[-2:], entry):
            entries.pop()
            last = entries[-1]
        if isinstance(entry, OutlineLine) and entry.mark is not None:
            notes.append((last, entry))
        elif isinstance(entry, Table) and isinstance(last, Table) and continues(last, entry):
            entries[-1] = joined(last, entry)
        elif isinstance(entry, OutlineLine) and isinstance(last, OutlineLine) and not last.text:
            entries[-1] = _under_marker(last, entry)
        elif isinstance(entry, OutlineLine) and isinstance(last, OutlineLine) and _continues(last, entry):
            entries[-1] = last.joined(entry)
        else:
            entries.append(entry)
    kept = [entry for entry in _with_listed_subjects(entries, lexicon) if isinstance(entry, Table) or entry.text]
    places = {_start(entry): number for number, entry in enumerate(kept, 1)}
    return kept, [(places.get(_start(last) if last else None, len(kept)), note) for last, note in notes if note.text]


def _is_running_title(before: Sequence[Entry], table: Table) -> bool:
    """A transcript may keep the head of a page in the middle of a table."""
    if len(before) < 2 or not isinstance(before[0], Table) or not isinstance(before[1], OutlineLine):
        return False
    return _RUNNING_TITLE.fullmatch(before[1].text) is not None and continues(before[0], table)


def _start(entry: Entry) -> Text | None:
    """The first text of an entry, which joining others to it does not change."""
    return entry.rows[0][0] if isinstance(entry, Table) else entry.pieces[0][1] if entry.pieces else None


def _under_marker(marker: OutlineLine, line: OutlineLine) -> OutlineLine:
    """An article's number often stands on a line of its own."""
    if line.style < marker.style:
        return line
    label = marker.label or (line.label if line.style == Style.NUMBER else "")
    return replace(line, style=marker.style, label=label)


def _continues(last: OutlineLine, line: OutlineLine) -> bool:
    if last.heading or line.has_marker or "omissis" in (line.text.lower(), last.text.lower()) or not line.text:
        return False
    if _CANNOT_END.search(last.text) and not line.heading and len(last.text.split()) > 2:
        return True
    first, end = line.text.split()[0].lower().strip(",."), last.text.split()[-1].lower()
    breaks_date = (is_month(first) and end[:1].isdigit()) or (is_month(end) and first[:1].isdigit())
    if line.text.startswith("(") and line.text.endswith(")"):
        return not last.text.endswith((".", ";", "%"))
    runs_on = line.text[0].islower() or breaks_date
    return runs_on and not last.text.endswith((".", ":", ";", "%"))


def _with_listed_subjects(entries: list[Entry], lexicon: Lexicon) -> list[Entry]:
    """Bullets that only name whom a sentence is about belong to that sentence."""
    result: list[Entry] = []
    at = 0
    while at < len(entries):
        entry, end = entries[at], at + 1
        bullets = []
        while end < len(entries) and isinstance(bullet := entries[end], OutlineLine) and bullet.style == Style.BULLET:
            bullets.append(bullet)
            end += 1
        at += 1
        if (
            isinstance(entry, OutlineLine)
            and len(bullets) > 1
            and _leads_to_subjects(entry, entries[end : end + 1], bullets[-1])
            and all(_only_names(bullet, lexicon) for bullet in bullets)
        ):
            tail = entries[end] if end < len(entries) else None
            if (
                isinstance(tail, OutlineLine)
                and not tail.has_marker
                and tail.text[:1].islower()
                and _only_names(tail, lexicon)
            ):
                bullets.append(tail)
            for bullet in bullets:
                entry = entry.joined(bullet)
            at += len(bullets)
        result.append(entry)
    return result


def _leads_to_subjects(lead: OutlineLine, following: Sequence[Entry], last: OutlineLine) -> bool:
    if lead.heading or lead.style < Style.NUMBER or lead.text.endswith((".", ";")) or len(lead.text.split()) < 4:
        return False
    # A bullet before a table is that table's own lead-in, unless it finishes the sentence.
    return not any(isinstance(entry, Table) for entry in following) or last.text.endswith(("follows:", "segue:"))


def _only_names(line: OutlineLine, lexicon: Lexicon) -> bool:
    """Whether it gives no value. Halving and doubling of duties are for the whole list, so they do not count."""
    if not line.pieces:
        return True
    figures = free_figures(bind_bands(read_passage(line.pieces, lexicon).items, in_label=False))
    valued = any(not figure.ordinal and not (figure.is_factor and figure.measure) for figure in figures)
    return not valued and not re.search(r":\s*\S|-\s*[;.]?$", line.text)


def _unboxed(block: Block, rulebook: bool) -> Sequence[Text | Table]:
    """Rulebooks print their articles in boxes, with the number in a cell of its own."""
    if not isinstance(block, Table):
        return [block]
    if len(block.cells) == 1:
        return block.cells
    if not rulebook:
        return [block]
    rows = [list(dict.fromkeys(row)) for row in block.rows]
    worded = [[cell for cell in row if not _ARTICLE_CELL.fullmatch(cell.printed)] for row in rows]
    numbered = any(re.search(r"\d{3}", row[0].printed + row[min(1, len(row) - 1)].printed) for row in rows)
    first_is_number = all(_ARTICLE_CELL.fullmatch(row[0].printed) for row in rows)
    if first_is_number and all(len(cells) <= 1 for cells in worded) and (numbered or len(rows) == 1):
        return [cell for cell in block.cells if cell.printed]
    if first_is_number and any(row[0].printed for row in rows):
        return [Table([row[1:] for row in block.rows])]
    return [block]
