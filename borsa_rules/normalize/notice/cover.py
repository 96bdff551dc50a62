"""What a document is, from its content alone: its kind, number or version, series, and the fields of its cover."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

from borsa_rules.model.catalog import catalog
from borsa_rules.model.document import Block, Document, Paragraph, Run, Text, texts_of
from borsa_rules.model.errors import InputError
from borsa_rules.model.record import Identity
from borsa_rules.model.scope import Scope
from borsa_rules.model.versions import follows, version_key
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.dates import DAMAGED_DATE, DATE, parse_date
from borsa_rules.normalize.words.lexicon import Lexicon
from borsa_rules.normalize.words.passage import Passage, pieces_of, read_passage
from borsa_rules.normalize.words.sense import Sense, SenseOrigin, sense_of

_NOTICE = re.compile(r"(?i)(?:^|(?<=\| ))(?:borsa italiana\W+)?(?:avviso|notice)\b(?:[\s|/]*notice\b)?")
_NUMBER = re.compile(r"(?i)(?<![^\W\d])n(?:o|r|um\w*)?[\s.°º|]*(\d{1,3}\.\d{3}\b|\d+)")
_FIELDS = re.compile(
    r"(?i)(?P<sender>\bmittente(?: del comunicato)?|\bsender(?: of the (?:notice|communication))?)[\s|]*:"
    r"|(?P<company>\bsociet[aà]['’]?[\s|]+\w+(?:[\s|]+dell['’]\s?\w+)?|\bcompany(?: [\w ]{0,30})?|\bissuer)[\s|]*:"
    r"|(?P<subject>\boggetto|\bsubject|\bobject|\bre)[\s|]*:"
    r"|(?P<end>\btesto del comunicato|\btext of the (?:notice|communication|announcement))\b"
)
_FURNITURE = re.compile(r"(?i)disposizioni della borsa(?: italiana)?|testo del comunicato|dell['’]avviso")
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
_LONGEST_COVER = 24
_PREAMBLE = 45
_LONGEST_VERSION = 3
_FEWEST_CHAPTERS = 3


class NotBorsaDocument(InputError):
    pass


@dataclass(frozen=True)
class Cover:
    """`version_line` is where a Guide gives its version, readable or not. `body` is all that follows the fields."""

    identity: Identity
    version_line: Text | None
    body: tuple[Block, ...]
    subject: Passage | None = None
    company: str = ""
    # What the subject and the market's box leave understood.
    sense: Sense | None = None
    has_appendix: bool = False
    # It has no subject line, and its first words name the Guide.
    opens_with_guide: bool = False
    # The titles that its contents page lists.
    contents: tuple[str, ...] = ()


def require_borsas(document: Document, name: str) -> None:
    head = _head(document)
    if _number(head) is None and _GUIDE.search(head.replace(" | ", " ")) is None:
        raise NotBorsaDocument(f"{name}: not a Guide to the Parameters or a Notice: its first page has neither title")


def _head(document: Document) -> str:
    texts = [text for text in document.texts() if text.printed][:_COVER]
    return " | ".join(text.live for text in [*texts, *document.set_aside[:2]])


def _number(head: str) -> tuple[int, str] | None:
    """The Notice's number, and the rest of its box. Borsa may print the date between the word and the number."""
    opening = _NOTICE.search(head)
    start = opening.end() if opening else 0
    field = _FIELDS.search(head, start)
    # A sender or a subject shows it to be a Notice, even if the word itself is lost.
    if not (opening or field):
        return None
    box = head[start : field.start() if field else None]
    # A number that has lost its space before the day: "n.1496911 Ottobre 2010"
    fused = re.match(r"(?i)\W*n\W*(\d{4,5})(?=[0-3]\d [^\W\d]{4,} \d{4})", box)
    undated = re.sub(rf"(?i){DATE}|{DAMAGED_DATE}", lambda found: " " * len(found[0]), box)
    number = fused or _NUMBER.search(undated[: _box_end(box)]) or (opening and re.match(r"[\s|]*(\d+)\b", undated))
    if not number:
        return None
    return int(number[1].replace(".", "")), f"{box[: number.start()]} | {box[number.end() :]}"


def _box_end(box: str) -> int:
    """The box has a few short cells. A number farther on is another Notice's."""
    long = re.search(r"[^|]{70}", box)
    return max(long.start() if long else len(box), len(" n. 123456"))


def read_cover(document: Document, name: str, sha256: str, lexicon: Lexicon, version: str | None = None) -> Cover:
    """`version` comes from a correction."""
    require_borsas(document, name)
    texts = [text for text in document.texts() if text.printed]
    opening = texts[:_PREAMBLE]
    notice = _number(_head(document))
    lines = [text for text in texts if _is_cover_line(text)][:1]
    if not lines and _GUIDE.search(" ".join(text.live for text in opening)):
        lines = [text for text in opening if re.search(rf"\b{_VERSION}\d", text.live)]
    version = version or next((found for line in lines[:1] if (found := read_version(line.live))), None)
    series = _series(texts, notice is not None, bool(lines), version)
    whole = not any(_EXCERPT.search(text.printed) for text in texts) and series != "rulebook"
    blocks = _without_appended_editions(document.blocks, version)
    contents = tuple(text.live for text in document.set_aside if re.match(r"\d\d?\s*[-–.]\s+\S", text.live))
    cover = Cover(Identity("", "guide", series, whole, version, None, None), None, tuple(blocks), contents=contents)
    cover = replace(cover, version_line=lines[0] if lines else None, has_appendix=len(blocks) < len(document.blocks))
    if notice is None:
        name = f"{'eurotlx-guide' if series == 'eurotlx' else 'guide'}-{version or sha256[:8]}"
        return replace(cover, identity=replace(cover.identity, id=name), version_line=cover.version_line or texts[0])
    number, box = notice
    published, year = _date_in(box) if _date_in(box)[1] else _date_in(_head(document))
    whole = whole and bool(lines) and _is_whole(texts)
    name = f"notice-{number}-{year or sha256[:8]}"
    identity = Identity(name, "notice", series, whole, version, published, None, _moves(opening, lexicon))
    return _with_fields(replace(cover, identity=identity), box, lexicon)


def _is_whole(texts: Sequence[Text]) -> bool:
    """A Notice may say that the new version replaces the last and still attach one chapter of it."""
    chapters = {found[1] for text in texts if (found := re.match(r"(\d\d?)\s*[-–.]\s+[A-Z]{3}", text.live))}
    return len(chapters) >= _FEWEST_CHAPTERS and any(_REPLACES.search(text.live) for text in texts[: 2 * _PREAMBLE])


def _company(field: str) -> str:
    """Dashes say that there is none, though a label that is not known may follow them."""
    own = "" if re.match(r"[-–—]+\s.*:", field) else field
    return re.sub(r"(?i)dell['’]avviso|borsa italiana(?: s\.p\.a\.?)?", "", own).strip(" -–—|/.:")


def _with_fields(cover: Cover, box: str, lexicon: Lexicon) -> Cover:
    blocks = cover.body[:_LONGEST_COVER]
    lines = [" | ".join(text.live for text in texts_of(block)) for block in blocks]
    marked = [[field.lastgroup for field in _FIELDS.finditer(line)] for line in lines]
    ends = [at for at, names in enumerate(marked) if "end" in names]
    subjects = [at for at, names in enumerate(marked[:_COVER]) if "subject" in names or "sender" in names][:2]
    last = ends[0] if ends else subjects[-1] if subjects else -1
    fields = _fields(" | ".join(lines[: last + 1]))
    body = [block for block in cover.body[last + 1 :] if not _is_furniture(block)]
    if ends and not lines[last].rstrip(" |:").lower().endswith(
        ("comunicato", "notice", "communication", "announcement")
    ):
        body.insert(0, blocks[last])
    while last < 0 and body and _is_box(body[0]):
        body.pop(0)
    origin = texts_of(blocks[max(0, last)])[0]
    subject, market = (
        read_passage([(Run(text), origin)], lexicon) for text in (fields.get("subject", ""), _market(box, last))
    )
    company = _company(fields.get("company", ""))
    titled = not subject.items and any(_GUIDE.search(line) for line in lines[:_COVER])
    cover = replace(cover, opens_with_guide=titled)
    return replace(cover, body=tuple(body), subject=subject, company=company, sense=_understood(subject, market))


def _fields(text: str) -> dict[str, str]:
    found = list(_FIELDS.finditer(text))
    ends = [field.start() for field in found[1:]] + [len(text)]
    fields: dict[str, str] = {}
    for field, end in zip(found, ends, strict=False):
        fields.setdefault(field.lastgroup or "", text[field.end() : end].replace("|", " ").strip())
    return fields


def _market(box: str, last_field: int) -> str:
    return re.sub(rf"(?i){DATE}", " ", box if last_field >= 0 else box[: _box_end(box)]).replace("|", " ")


def _understood(subject: Passage, market: Passage) -> Sense:
    """Return the markets, kinds of instrument and roles that the cover lends to the Notice's sentences."""
    sense = sense_of(subject.items, running=True, part=SenseOrigin.COVER)
    cases = sense.cases if sense.markets else sense_of([*market.items, *subject.items], running=True).cases
    facts = ("market", "segment", "instrument", "role", "etf_class")
    kept = tuple(dict.fromkeys(Scope({fact: scope[fact] for fact in facts if fact in scope}) for scope in cases))
    items = (*market.items, *subject.items)
    return Sense(
        kept, families=sense.strong_families, unread=sense.doubts, running=True, part=SenseOrigin.COVER, items=items
    )


def _is_furniture(block: Block) -> bool:
    return isinstance(block, Paragraph) and _FURNITURE.fullmatch(block.live) is not None


def _is_box(block: Block) -> bool:
    """The number and date of a Notice with no other field."""
    text = " ".join(text.live for text in texts_of(block))
    rest = re.sub(rf"(?i){DATE}|\bavviso\b|\bnotice\b|\bn[or]?[\s.°º]*\d+", "", text)
    return rest != text and len(rest.split()) <= 3 and not re.search(r"\d", rest)


def read_version(text: str) -> str | None:
    """A redline prints `55 56` or `23 22`: of two in a row, the later is meant."""
    match = re.search(rf"\b{_VERSION}{_NUMBERS}", text)
    versions = re.split(r"[-–\s]+", match[1].strip()) if match else []
    if match and versions[-1].endswith(".") and _ends_sentence(text, match):
        versions[-1] = versions[-1][:-1]
    if not versions or not all(re.fullmatch(rf"\d{{1,{_LONGEST_VERSION}}}(?:\.\d\d?)?", number) for number in versions):
        return None
    versions = sorted((number.lstrip("0") or "0" for number in versions), key=version_key)
    return versions[-1] if all(follows(*pair) for pair in pairwise(versions)) else None


def _ends_sentence(text: str, version: re.Match[str]) -> bool:
    """On a line of its own, `VERSION 2.` has lost its last digit."""
    return version.start() > 0 or text[version.end() :].strip()[:1].isupper()


def _without_appended_editions(blocks: Sequence[Block], version: str | None) -> list[Block]:
    """Some files carry the previous edition behind the current one."""
    kept, current = [], True
    for block in blocks:
        if version and isinstance(block, Paragraph) and _is_cover_line(block) and (found := read_version(block.live)):
            current = version_key(found) >= version_key(version)
        if current:
            kept.append(block)
    return kept


def _is_cover_line(text: Text) -> bool:
    return re.match(rf"{_VERSION}\d", text.printed) is not None and len(text.printed.split()) < 16


def _date_in(text: str) -> tuple[date | None, int | None]:
    """The first date, and its year, which can be read where the month cannot."""
    match = re.search(rf"(?i){DATE}|{DAMAGED_DATE}", text)
    day = parse_date(match[0]) if match else None
    year = re.search(r"\d{4}", match[0]) if match else None
    return day, day.year if day else int(year[0]) if year else None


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
    passages = [read_passage(pieces_of(text), lexicon) for text in texts if _GUIDE.search(text.live)]
    moving = [sense_of(passage.items, running=True) for passage in passages if passage.has_cue(Cue.MOVING)]
    named = {family for sense in moving for family in sense.families} - {"order", "quoting"}
    return tuple(
        name
        for name, parameter in catalog().parameters.items()
        if moving and (not parameter.rulebook or parameter.family in named)
    )
