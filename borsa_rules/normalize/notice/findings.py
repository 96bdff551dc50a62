"""What a person must know of one file by itself, and the count of its figures."""

from collections import Counter
from collections.abc import Sequence

from borsa_rules.model.describe import describe_market, describe_problem
from borsa_rules.model.document import Flaw, Place
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.record import Coverage
from borsa_rules.model.source import Source, shorten
from borsa_rules.normalize.meaning.reading import Reading
from borsa_rules.normalize.notice.cover import Cover
from borsa_rules.normalize.notice.statements import Writer
from borsa_rules.normalize.notice.texts import ReadText
from borsa_rules.normalize.outline.nodes import HEADINGS, Node
from borsa_rules.normalize.words.cues import Use


def damaged_values(readings: Sequence[Reading], writer: Writer) -> list[Finding]:
    """Values whose place is understood, though they cannot be read or name another market. One finding a table."""
    groups: dict[tuple[int, Code], list[Reading]] = {}
    for reading in readings:
        context = reading.context
        strays = context.stray_markets and not any(sense.markets for sense in context.senses[-1:] if not sense.running)
        code = reading.problem or (Code.MARKET_MISMATCH if strays else None)
        moved = any(parameter.name in writer.identity.moves for parameter in reading.parameters)
        if code and writer.is_understood(reading) and (moved or not reading.spot.struck):
            groups.setdefault((context.block, code), []).append(reading)
    findings = []
    for (_, code), group in groups.items():
        sources = tuple(dict.fromkeys(map(writer.source, group)))
        subjects = tuple(dict.fromkeys(_subject(reading, writer) for reading in group))
        words = [
            market
            for reading in group
            for market in sorted(reading.context.stray_markets)
            if code == Code.MARKET_MISMATCH
        ]
        findings.append(Finding(code, describe_problem(code, subjects, sources, words), sources, about=subjects))
    return findings


def _subject(reading: Reading, writer: Writer) -> str:
    markets = sorted({describe_market(market) for scope in reading.context.cases for market in writer.markets(scope)})
    return " ".join([", ".join(markets), *sorted(parameter.name for parameter in reading.parameters)])


def flaws_found(cover: Cover, flaws: Sequence[Flaw], texts: Sequence[ReadText]) -> list[Finding]:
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


def _named_above(flaw: Flaw, texts: Sequence[ReadText]) -> list[str]:
    """The markets and families of the headings that a picture stands under."""

    def position(place: Place) -> tuple[int, float]:
        return place.page or 0, place.box[1] if place.box else 0

    chains = [(*above, node) for text in texts for node, above in text.outline.walk() if isinstance(node, Node)]
    before = [chain for chain in chains if position(chain[-1].passage.origin.place) <= position(flaw.place)]
    if flaw.code != Code.PICTURE or not before or not before[-1][-1].in_annex:
        return []
    senses = [node.sense for node in before[-1] if node.kind in HEADINGS]
    markets = next((sense.markets for sense in senses if sense.markets), ())
    families = next((sense.strong_families for sense in reversed(senses) if sense.strong_families), ())
    return [*sorted(markets), *families]


def coverage_of(readings: Sequence[Reading], leftovers: Sequence[Source]) -> Coverage:
    """Each figure once, though it may give several parameters."""
    uses = {
        (part.origin, part.start, reading.former): reading.reason or (Use.STRUCK if reading.former else reading.use)
        for reading in reversed(readings)
        for figure in reading.figures
        for part in filter(None, (figure, figure.down))
        if not part.spelled and (reading.use != Use.LEFT_OVER or reading.spot.struck)
    }
    counts = Counter(str(Use.STRUCK if use == Use.LEFT_OVER else use) for use in uses.values())
    return Coverage(counts.pop(Use.VALUE, 0), counts.pop(Use.CONDITION, 0), dict(counts), list(leftovers))
