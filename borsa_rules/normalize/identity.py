"""What a document is, from its content alone: its kind, number or version, and series."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from borsa_rules.model.catalog import PARAMETERS
from borsa_rules.model.document import Block, Document, Paragraph, Text
from borsa_rules.model.record import Identity
from borsa_rules.model.versions import follows, version_key
from borsa_rules.normalize.dates import DATE, parse_date
from borsa_rules.normalize.lexicon import Lexicon
from borsa_rules.normalize.passage import Passage, pieces_of
from borsa_rules.normalize.sense import sense_of

_NOTICE = re.compile(
    r"(?i)(?:^|(?<=\| ))(?:borsa italiana\W+)?"
    r"(?:avviso|notice)\b[\s|/]*(?:notice\s*)?(?:n(?:o|r|um\w*)?[\s.°º]*)?(\d+)"
)
_GUIDE = re.compile(r"(?i)guid[ae] (?:ai|to|of|dei)(?: the)?(?: trading)? paramet|trading parameters guide")
_VERSION = r"(?i:version[e]?|vers\.|ver\.|v\.)\s*(?:n[o.°]*\s*)?"
_NUMBERS = r"(\d[\d.]*(?:\s*[-– ]\s*\d[\d.]*(?![\d.]*\s*(?:[/-]|[^\W\d]+ \d{4})))?)"
_RULEBOOK = re.compile(r"(?i)\bregolament[oi]\b|\brules\b|\brulebook")
_EXCERPT = re.compile(r"(?i)\bomissis\b|\bstralci|\bestratto\b|\bexcerpt|\bextract\b|\[(?:\.\.\.|…)\]")
_REPLACES = re.compile(
    r"(?i)\b(?:sostitui\w+|replac\w+|supersed\w+) (?:\w+ ){0,2}(?:precedente|previous)"
    r"|^(?:introdu\w+|indice|(?:table of )?contents)$"
)
_COVER = 12
_PREAMBLE = 45
_LONGEST_VERSION = 3


@dataclass(frozen=True)
class Cover:
    """`version_line` is where a Guide gives its version, readable or not."""

    identity: Identity
    version_line: Text | None


def identify(document: Document, sha256: str, lexicon: Lexicon, version: str | None = None) -> Cover | None:
    """None if it is neither a Guide nor a Notice. `version` comes from a correction."""
    texts = [text for text in document.texts() if text.printed]
    opening = texts[:_PREAMBLE]
    head = " | ".join(text.live for text in [*texts[:_COVER], *document.set_aside[:2]])
    notice = _NOTICE.search(head)
    title = _GUIDE.search(head.replace(" | ", " "))
    if not notice and not title:
        return None
    lines = [text for text in texts if _is_cover_line(text)][:1] or [
        t for t in opening if re.search(rf"\b{_VERSION}\d", t.live) and _GUIDE.search(" ".join(o.live for o in opening))
    ]
    version = version or next((found for line in lines[:1] if (found := read_version(line.live))), None)
    series = _series(texts, bool(notice), bool(lines), version)
    whole = not any(_EXCERPT.search(text.printed) for text in texts) and series != "rulebook"
    if not notice:
        name = f"{'eurotlx-' * (series == 'eurotlx')}guide-{version or sha256[:8]}"
        return Cover(Identity(name, "guide", series, whole, version, None, None), lines[0] if lines else texts[0])
    published = _first_date(head[notice.end() :]) or _first_date(head)
    whole = whole and bool(lines) and any(_REPLACES.search(text.live) for text in texts[: 2 * _PREAMBLE])
    name = f"notice-{int(notice[1])}-{published.year if published else sha256[:8]}"
    identity = Identity(name, "notice", series, whole, version, published, None, _moves(opening, lexicon))
    return Cover(identity, lines[0] if lines else None)


def read_version(text: str) -> str | None:
    """A redline prints `55 56` or `23 22`: of two in a row, the later is meant."""
    match = re.search(rf"\b{_VERSION}{_NUMBERS}", text)
    versions = re.split(r"[-–\s]+", match[1].strip()) if match else []
    if match and versions[-1].endswith(".") and text[match.end() :].strip()[:1].isupper():
        versions[-1] = versions[-1][:-1]
    if not versions or not all(re.fullmatch(rf"\d{{1,{_LONGEST_VERSION}}}(?:\.\d\d?)?", one) for one in versions):
        return None
    versions = sorted((one.lstrip("0") or "0" for one in versions), key=version_key)
    return versions[-1] if all(follows(*pair) for pair in pairwise(versions)) else None


def without_appended_editions(blocks: Sequence[Block], version: str | None) -> list[Block]:
    """Some files carry the previous edition behind the current one."""
    kept, current = [], True
    for block in blocks:
        if version and isinstance(block, Paragraph) and _is_cover_line(block) and (found := read_version(block.live)):
            current = version_key(found) >= version_key(version)
        kept += [block] * current
    return kept


def _is_cover_line(text: Text) -> bool:
    return re.match(rf"{_VERSION}\d", text.printed) is not None and len(text.printed.split()) < 16


def _first_date(text: str) -> date | None:
    match = re.search(DATE, text, re.IGNORECASE)
    return parse_date(match[0]) if match else None


def _series(texts: Sequence[Text], notice: bool, versioned: bool, version: str | None) -> str:
    body = [text for text in texts[:_PREAMBLE] if not (isinstance(text, Paragraph) and text.footnote)]
    joined = " ".join(text.live for text in body)
    own_guide = any("eurotlx" in joined[title.start() : title.end() + 60].lower() for title in _GUIDE.finditer(joined))
    # The main Guide counts in whole numbers, and names EuroTLX since it took that market in.
    if own_guide and not (version and version.isdigit() and len(version) > 1):
        return "eurotlx"
    title, rules = _GUIDE.search(joined), _RULEBOOK.search(joined)
    return (
        "rulebook" if notice and not versioned and rules and (not title or rules.start() < title.start()) else "guide"
    )


def _moves(texts: Sequence[Text], lexicon: Lexicon) -> tuple[str, ...]:
    """The parameters that a Notice says it moves to the Guide: the Guide's usual ones, and any that it names."""
    senses = [
        sense_of(Passage(pieces_of(text), lexicon).items, running=True) for text in texts if _GUIDE.search(text.live)
    ]
    moving = [sense for sense in senses if "moving" in sense.cues]
    named = {family for sense in moving for family in sense.families} - {"order", "quoting"}
    return tuple(name for name, one in PARAMETERS.items() if moving and (not one.rulebook or one.family in named))
