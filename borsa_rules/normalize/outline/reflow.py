"""Prepares blocks for the outline: rejoins broken sentences and tables, sets footnotes apart, and unboxes articles."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from borsa_rules.model.document import Block, Table, Text, texts_of
from borsa_rules.model.fragments import continues, join_to_last
from borsa_rules.model.markers import Style
from borsa_rules.normalize.outline.lines import OutlineLine, parse_line
from borsa_rules.normalize.words.binding import bind_bands
from borsa_rules.normalize.words.dates import is_month
from borsa_rules.normalize.words.items import free_figures
from borsa_rules.normalize.words.lexicon import Lexicon
from borsa_rules.normalize.words.passage import read_passage

_ARTICLE_NUMBER = re.compile(r"(?:(?:G|6|Sec\.?|\d{3,}[\d.]*)\s*)*")
_RUNNING_HEADER = re.compile(
    r"(?i)guid[ae] (?:ai|to the) paramet\w+.{0,60}|(?:pag(?:e|ina|\.) ?)?\d{1,3}(?: (?:of|di) \d+)?"
)
_BRACKETED_MARK = re.compile(r"\((\d|\*+)\)")
_BRACKETED_NOTE = re.compile(r"[- ]*" + _BRACKETED_MARK.pattern)
_STARRED_NOTE = re.compile(r"\*+(?= ?[A-Z])")
_ENDS_IN_STAR = re.compile(r"[\w%]\*+$")
# No sentence ends in an article, a preposition, a conjunction, a weekday or a comma.
_UNFINISHED = re.compile(
    r"(?:\b(?:il|lo|i|gli|le|la|a|di|da|in|su|per|con|e|ed|(?:a|da|de|ne|su)(?:l|ll[aeo]|i|gli)|n\.|the|of|on|from|to|and"
    r"|for|until|with|by|no\.|\w+d[iì]|\w+day)|\w['’]|,)$"
)

Entry = OutlineLine | Table


def reflow(
    blocks: Sequence[Block], lexicon: Lexicon, *, rulebook: bool
) -> tuple[list[Entry], list[tuple[int, OutlineLine]]]:
    """Return the lines and tables of the body, and the footnotes, each with the number of entries before it."""
    entries: list[Entry] = []
    footnotes: list[tuple[Text | None, OutlineLine]] = []
    for entry in _parse_entries(blocks, rulebook=rulebook):
        if isinstance(entry, Table):
            _add_table(entries, entry)
        elif entry.mark is None:
            _add_line(entries, entry)
        elif entry.text:
            footnotes.append((_first_text(entries[-1]) if entries else None, entry))
    body = [entry for entry in _join_listed_subjects(entries, lexicon) if isinstance(entry, Table) or entry.text]
    numbers = {_first_text(entry): number for number, entry in enumerate(body, 1)}
    return body, [(numbers.get(previous, len(body)), footnote) for previous, footnote in footnotes]


def _parse_entries(blocks: Sequence[Block], *, rulebook: bool) -> Iterator[Entry]:
    """Yield each table and line. A line that starts with a mark used earlier, such as "(1)" or "*", is a footnote."""
    used_marks = {"*"}
    has_used_star = False
    for part in (part for block in blocks for part in _unbox(block, rulebook=rulebook)):
        texts = [text.printed for text in texts_of(part)]
        if isinstance(part, Table):
            yield part
        elif (note := _BRACKETED_NOTE.match(texts[0])) and note[1] in used_marks:
            yield replace(parse_line(part, rulebook=rulebook), mark=note[1])
        elif has_used_star and (note := _STARRED_NOTE.match(texts[0])):
            yield replace(parse_line(part, rulebook=rulebook), mark=note[0])
        else:
            yield parse_line(part, rulebook=rulebook)
        for text in texts:
            used_marks.update(_BRACKETED_MARK.findall(text, len("(1)")))
            has_used_star = has_used_star or _ENDS_IN_STAR.search(text) is not None


def _first_text(entry: Entry) -> Text | None:
    """Return an entry's first text, which identifies the entry even after later ones are joined to it."""
    if isinstance(entry, Table):
        return entry.rows[0][0]
    return entry.pieces[0][1] if entry.pieces else None


def _add_table(entries: list[Entry], table: Table) -> None:
    match entries[-2:]:
        # A transcript may keep the header of a page in the middle of a table.
        case [Table() as above, OutlineLine(text=text)] if _RUNNING_HEADER.fullmatch(text) and continues(above, table):
            entries.pop()
    if not join_to_last(entries, table):
        entries.append(table)


def _add_line(entries: list[Entry], line: OutlineLine) -> None:
    last = entries[-1] if entries else None
    if isinstance(last, OutlineLine) and not last.text:
        entries[-1] = _with_marker(line, last)
    elif isinstance(last, OutlineLine) and _continues_sentence(last, line):
        entries[-1] = last.joined(line)
    else:
        entries.append(line)


def _with_marker(line: OutlineLine, marker: OutlineLine) -> OutlineLine:
    """Give a line the marker that is printed alone on the line above, as an article's number often is."""
    if line.style < marker.style:
        return line
    label = marker.label or (line.label if line.style == Style.NUMBER else "")
    return replace(line, style=marker.style, label=label)


def _continues_sentence(last: OutlineLine, line: OutlineLine) -> bool:
    if last.heading or line.has_marker or not line.text or "omissis" in (line.text.lower(), last.text.lower()):
        return False
    if _UNFINISHED.search(last.text) and not line.heading and len(last.text.split()) > 2:
        return True
    if line.text.startswith("(") and line.text.endswith(")"):
        return not last.text.endswith((".", ";", "%"))
    runs_on = line.text[0].islower() or _breaks_date(last.text, line.text)
    return runs_on and not last.text.endswith((".", ":", ";", "%"))


def _breaks_date(before: str, after: str) -> bool:
    last_word, next_word = before.split()[-1].lower(), after.split()[0].lower().strip(",.")
    return (is_month(next_word) and last_word[:1].isdigit()) or (is_month(last_word) and next_word[:1].isdigit())


def _join_listed_subjects(entries: list[Entry], lexicon: Lexicon) -> Iterator[Entry]:
    """Yield the entries. Bullets that only list a sentence's subjects, such as instruments, are joined to it."""
    position = 0
    while position < len(entries):
        entry = entries[position]
        position += 1
        if isinstance(entry, OutlineLine) and _may_introduce_subjects(entry):
            for subject in _listed_subjects(entries[position:], lexicon):
                entry = entry.joined(subject)
                position += 1
        yield entry


def _may_introduce_subjects(line: OutlineLine) -> bool:
    is_heading = line.heading or line.style < Style.NUMBER
    return not is_heading and not line.text.endswith((".", ";")) and len(line.text.split()) >= 4


def _listed_subjects(entries: list[Entry], lexicon: Lexicon) -> list[OutlineLine]:
    """Return the leading bullets of `entries`, and any line that finishes their sentence, if they give no value."""
    lines = []
    for entry in entries:
        if isinstance(entry, Table) or entry.style != Style.BULLET:
            break
        lines.append(entry)
    if len(lines) < 2:
        return []
    following = entries[len(lines)] if len(lines) < len(entries) else None
    # A bullet before a table introduces that table, unless it finishes the sentence.
    if isinstance(following, Table) and not lines[-1].text.endswith(("follows:", "segue:")):
        return []
    if not all(_gives_no_value(line, lexicon) for line in lines):
        return []
    if isinstance(following, OutlineLine) and not following.has_marker and following.text[:1].islower():
        return [*lines, following] if _gives_no_value(following, lexicon) else lines
    return lines


def _gives_no_value(line: OutlineLine, lexicon: Lexicon) -> bool:
    """Return whether a line gives no value. "Halved" or "doubled" is not a value, since it is for the whole list."""
    if not line.pieces:
        return True
    figures = free_figures(bind_bands(read_passage(line.pieces, lexicon).items, in_label=False))
    has_value = any(not figure.ordinal and not (figure.is_factor and figure.measure) for figure in figures)
    return not has_value and not re.search(r":\s*\S|-\s*[;.]?$", line.text)


def _unbox(block: Block, *, rulebook: bool) -> Sequence[Text | Table]:
    """Return the texts of a table that is only a box around them, or else the block itself."""
    if isinstance(block, Table) and len(block.cells) == 1:
        return block.cells
    if isinstance(block, Table) and rulebook and all(_ARTICLE_NUMBER.fullmatch(row[0].printed) for row in block.rows):
        return _unbox_articles(block)
    return [block]


def _unbox_articles(table: Table) -> Sequence[Text | Table]:
    """Take apart a box in which a rulebook prints its articles, with their numbers in the first column."""
    rows = [list(dict.fromkeys(row)) for row in table.rows]
    has_one_text_per_row = all(sum(not _ARTICLE_NUMBER.fullmatch(cell.printed) for cell in row) <= 1 for row in rows)
    is_numbered = any(re.search(r"\d{3}", row[0].printed + row[min(1, len(row) - 1)].printed) for row in rows)
    if has_one_text_per_row and (is_numbered or len(rows) == 1):
        return [cell for cell in table.cells if cell.printed]
    if any(row[0].printed for row in rows):
        return [Table([row[1:] for row in table.rows])]
    return [table]
