"""Makes the findings that need only one file, and counts how its figures were used."""

import re
from collections import Counter
from collections.abc import Sequence

from borsa_rules.model.describe import describe_market, describe_problem
from borsa_rules.model.document import Flaw, Place
from borsa_rules.model.doubt import Doubt
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.record import Coverage
from borsa_rules.model.source import Source, shorten
from borsa_rules.normalize.meaning.reading import Reading
from borsa_rules.normalize.notice.cover import Cover
from borsa_rules.normalize.notice.statements import StatementWriter
from borsa_rules.normalize.notice.texts import InterpretedText
from borsa_rules.normalize.outline.nodes import HEADINGS, Node
from borsa_rules.normalize.words.cues import Use
from borsa_rules.normalize.words.sense import Sense

# A chapter's number and title, without the dots and the page after them.
_CONTENTS_LINE = re.compile(r"(\d+)[-–.\s].*?(?=[\s.…]*\d*$)")


def damaged_values(readings: Sequence[Reading], writer: StatementWriter) -> list[Finding]:
    """Return a finding for each table whose labels are understood, but that has a damaged value or the wrong market."""
    groups: dict[tuple[int, Code], list[Reading]] = {}
    for reading in readings:
        code = _problem(reading)
        is_moved = any(parameter.name in writer.identity.moves for parameter in reading.parameters)
        if code and writer.is_understood(reading) and (is_moved or not reading.printed.struck):
            groups.setdefault((reading.context.block, code), []).append(reading)
    return [_value_finding(code, group, writer) for (_, code), group in groups.items()]


def _problem(reading: Reading) -> Code | None:
    context = reading.context
    if reading.problem or not context.stray_markets:
        return reading.problem
    is_labelled_with_market = any(sense.markets and not sense.is_prose for sense in context.senses[-1:])
    return None if is_labelled_with_market else Code.MARKET_MISMATCH


def _value_finding(code: Code, readings: Sequence[Reading], writer: StatementWriter) -> Finding:
    sources = tuple(dict.fromkeys(map(writer.source, readings)))
    subjects = tuple(dict.fromkeys(_subject(reading, writer) for reading in readings))
    words = []
    if code == Code.MARKET_MISMATCH:
        words = [market for reading in readings for market in sorted(reading.context.stray_markets)]
    return Finding(code, describe_problem(code, subjects, sources, words), sources, about=subjects)


def _subject(reading: Reading, writer: StatementWriter) -> str:
    markets = sorted({describe_market(market) for scope in reading.context.cases for market in writer.markets(scope)})
    return " ".join([", ".join(markets), *sorted(parameter.name for parameter in reading.parameters)])


def reader_findings(cover: Cover, flaws: Sequence[Flaw], texts: Sequence[InterpretedText]) -> list[Finding]:
    """Return a finding for each flaw of the PDF reader, for an unreadable version, and for an appended edition."""
    identity, line = cover.identity, cover.version_line
    findings = [
        Finding(
            Code(flaw.code),
            f"On {flaw.place}: {flaw.message}",
            (Source(identity.id, place=flaw.place),),
            about=(str(flaw.place), str([round(edge) for edge in flaw.place.box or ()]), *_named_above(flaw, texts)),
        )
        for flaw in flaws
    ]
    if line and not identity.version:
        source = Source(identity.id, place=line.place, printed=shorten(line.printed))
        findings.append(Finding(Code.UNREADABLE_VERSION, "The Guide's version cannot be read.", (source,)))
    if cover.has_appendix:
        findings.append(Finding(Code.APPENDED_EDITION, "An earlier edition is appended to it.", (Source(identity.id),)))
    return findings


def _named_above(flaw: Flaw, texts: Sequence[InterpretedText]) -> list[str]:
    """Return the markets and families that the headings above a picture name."""

    def position(place: Place) -> tuple[int, float]:
        return place.page or 0, place.box[1] if place.box else 0

    if flaw.code != Code.PICTURE:
        return []
    chains = [(*above, node) for text in texts for node, above in text.outline.walk() if isinstance(node, Node)]
    before = [chain for chain in chains if position(chain[-1].passage.origin.place) <= position(flaw.place)]
    if not before or not before[-1][-1].in_annex:
        return []
    return _markets_and_families([node.sense for node in before[-1] if node.kind in HEADINGS])


def _markets_and_families(headings: Sequence[Sense]) -> list[str]:
    """Return the markets of the outermost heading that names any, and the families of the innermost."""
    markets = next((sense.markets for sense in headings if sense.markets), ())
    families = next((sense.strong_families for sense in reversed(headings) if sense.strong_families), ())
    return [*sorted(markets), *families]


def undated_finding(cover: Cover) -> Finding:
    source = Source(cover.identity.id, place=cover.version_line.place if cover.version_line else Place())
    return Finding(Code.UNDATED_DOCUMENT, "The date on which it takes effect cannot be read.", (source,))


def incomplete_guide_finding(cover: Cover, texts: Sequence[InterpretedText]) -> Finding | None:
    """Return a finding if the contents of a whole Guide list chapters after the last one that has any text."""
    if not cover.identity.whole:
        return None
    listed = {int(line[1]): line[0] for title in cover.contents if (line := _CONTENTS_LINE.match(title))}
    children = [child for text in texts for child, _ in text.outline.walk()]
    # A heading that is the last thing in the file has no text, so its chapter counts as missing.
    labels = {node.line.label for node in children[:-1] if isinstance(node, Node) and node.kind in HEADINGS}
    last = max((number for number in listed if str(number) in labels), default=0)
    titles = ", ".join(f"“{' '.join(title.split())}”" for number, title in listed.items() if number > last)
    message = f"It ends before these chapters, which its contents list: {titles}."
    return Finding(Code.INCOMPLETE_GUIDE, message, (Source(cover.identity.id),)) if titles else None


def coverage_of(readings: Sequence[Reading], doubts: Sequence[Doubt]) -> Coverage:
    """Count the figures by how they were used. Each counts once, even if it gives several parameters."""
    uses: dict[object, str] = {}
    for reading in readings:
        if reading.use == Use.LEFT_OVER and not reading.printed.struck:
            continue
        is_struck = reading.former or reading.use == Use.LEFT_OVER
        use = reading.reason or str(Use.STRUCK if is_struck else reading.use)
        for figure in reading.figures:
            for side in (figure, figure.down):
                if side and not side.spelled:
                    uses.setdefault((side.origin, side.start, reading.former), use)
    counts = Counter(sorted(uses.values()))
    leftovers = [doubt.source for doubt in doubts if doubt.code == Code.LEFTOVER_FIGURE and doubt.new]
    return Coverage(counts.pop(Use.VALUE, 0), counts.pop(Use.CONDITION, 0), dict(counts), leftovers)
