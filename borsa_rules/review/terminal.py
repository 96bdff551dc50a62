"""A finding as text: its sources, what it withholds, and the entries to fill in."""

from textwrap import indent, shorten

from borsa_rules.model.describe import describe_withheld
from borsa_rules.model.document import Text
from borsa_rules.model.finding import Finding
from borsa_rules.model.source import Source
from borsa_rules.pipeline.places import CORRECTIONS
from borsa_rules.review.choices import Choice, choices_for
from borsa_rules.review.entry import EntryKind, Signature
from borsa_rules.review.held import held_rows
from borsa_rules.review.state import ReviewState

_MOST_SOURCES, _MOST_HELD = 4, 4
_LONGEST_QUOTE = 300


def shown(finding: Finding, standing: ReviewState) -> str:
    by_language: dict[str | None, list[Source]] = {}
    for source in finding.sources:
        by_language.setdefault(source.language, []).append(source)
    cited = [source for sources in by_language.values() for source in sources[:_MOST_SOURCES]]
    quoted = dict.fromkeys(f"  {source}: {_quote(source, standing)}".rstrip(": ") for source in cited)
    lines = [f"{finding.id} ({finding.severity})", f"  {finding.message}", *quoted, f"  What to do: {finding.action}"]
    if finding.withheld:
        lines.append(f"  Withheld: {describe_withheld(finding.withheld)}")
    held = [row for row in held_rows(finding, standing) if row.value][:_MOST_HELD]
    lines += [f"  Held: {row.markets}: {row.parameter}; {shorten(row.cases, 100)}: {row.value}" for row in held]
    if finding.sources and standing.record(finding.sources[0]):
        approve = f"borsa-rules approve {finding.sources[0].document} --by NAME"
        lines.append(f"  To review the whole document: borsa-rules review --web, or {approve}")
    return "\n\n".join(["\n".join(lines), *map(_offered, choices_for(finding, standing))])


def commented_out(finding: Finding, standing: ReviewState) -> list[str]:
    """Return each of the finding's entries that belongs in corrections.toml, under its title and caution."""
    return [
        "".join(f"## {note}\n" for note in (f"{finding.id}: {choice.title}", choice.caution) if note)
        + indent(_entries(choice), "# ")
        for choice in choices_for(finding, standing)
        if choice.entries[0].file == CORRECTIONS
    ]


def _offered(choice: Choice) -> str:
    first = choice.entries[0]
    # TOML allows a table's heading only once.
    where = ", under this heading if it is there already" if first.kind == EntryKind.VALUE else ""
    notes = [choice.caution, f"In {first.file}{where}:"]
    return f"  - {choice.title}\n" + indent("\n".join(filter(None, notes)) + f"\n\n{_entries(choice)}", "    ")


def _entries(choice: Choice) -> str:
    return "\n\n".join(entry.toml(Signature()) for entry in choice.entries)


def _quote(source: Source, standing: ReviewState) -> str:
    """The row or paragraph if the file is at hand, else the printed value."""
    spot = standing.spot(source)
    if spot is None:
        return source.printed or ""
    quoted = " | ".join(_redline(text) for text in dict.fromkeys(spot.row))
    return quoted if len(quoted) <= _LONGEST_QUOTE else f"{quoted[:_LONGEST_QUOTE]}… ({source.printed})"


def _redline(text: Text) -> str:
    marked = "".join(f"~~{run.text}~~" if run.struck else run.text for run in text.runs)
    return " ".join(marked.replace("~~~~", "").split())
