"""Writes a finding as text for the terminal: its sources, what it withholds, and the entries that can settle it."""

from textwrap import indent, shorten

from borsa_rules.model.describe import describe_withheld
from borsa_rules.model.document import Text
from borsa_rules.model.finding import Finding
from borsa_rules.model.grouping import grouped
from borsa_rules.model.source import Source
from borsa_rules.pipeline.input_paths import CORRECTIONS
from borsa_rules.review.choices import Choice, choices_for
from borsa_rules.review.settings_entry import EntryKind, Signature
from borsa_rules.review.state import ReviewState
from borsa_rules.review.withheld import withheld_rows

_MAX_SOURCES_PER_LANGUAGE = 4
_MAX_WITHHELD_ROWS = 4
_MAX_QUOTE_LENGTH = 300


def finding_text(finding: Finding, state: ReviewState) -> str:
    lines = [f"{finding.id} ({finding.severity})", f"  {finding.message}", *_source_lines(finding, state)]
    lines.append(f"  What to do: {finding.action}")
    if finding.withheld:
        lines.append(f"  Withheld: {describe_withheld(finding.withheld)}")
    rows = [row for row in withheld_rows(finding, state) if row.old_value]
    for row in rows[:_MAX_WITHHELD_ROWS]:
        lines.append(f"  Held: {row.markets}: {row.parameter}; {shorten(row.cases, 100)}: {row.old_value}")
    if document := state.document_of(finding):
        approve = f"borsa-rules approve {document} --by NAME"
        lines.append(f"  To review the whole document: borsa-rules review --web, or {approve}")
    return "\n\n".join(["\n".join(lines), *map(_choice_text, choices_for(finding, state))])


def commented_out_entries(finding: Finding, state: ReviewState) -> list[str]:
    """Return each of the finding's choices that belongs in corrections.toml, as comments under its title."""
    texts = []
    for choice in choices_for(finding, state):
        if choice.entries[0].file == CORRECTIONS:
            heading = "".join(f"## {note}\n" for note in (f"{finding.id}: {choice.title}", choice.caution) if note)
            texts.append(heading + indent(_unsigned_toml(choice), "# "))
    return texts


def _choice_text(choice: Choice) -> str:
    first = choice.entries[0]
    # TOML allows a table's heading only once.
    where = ", under this heading if it is there already" if first.kind == EntryKind.VALUE else ""
    notes = "\n".join(filter(None, [choice.caution, f"In {first.file}{where}:"]))
    return f"  - {choice.title}\n" + indent(f"{notes}\n\n{_unsigned_toml(choice)}", "    ")


def _unsigned_toml(choice: Choice) -> str:
    return "\n\n".join(entry.toml(Signature()) for entry in choice.entries)


def _source_lines(finding: Finding, state: ReviewState) -> list[str]:
    by_language = grouped(finding.sources, lambda source: source.language)
    listed = [source for sources in by_language.values() for source in sources[:_MAX_SOURCES_PER_LANGUAGE]]
    return list(dict.fromkeys(f"  {source}: {_quote(source, state)}".rstrip(": ") for source in listed))


def _quote(source: Source, state: ReviewState) -> str:
    """Return the source's row or paragraph if its file is available, and otherwise its printed value."""
    cited = state.cited_text(source)
    if cited is None:
        return source.printed or ""
    quote = " | ".join(_with_strikes_marked(text) for text in dict.fromkeys(cited.row))
    return quote if len(quote) <= _MAX_QUOTE_LENGTH else f"{quote[:_MAX_QUOTE_LENGTH]}… ({source.printed})"


def _with_strikes_marked(text: Text) -> str:
    marked = "".join(f"~~{run.text}~~" if run.struck else run.text for run in text.runs)
    return " ".join(marked.replace("~~~~", "").split())
