"""Reads what a document is from its content alone: its kind, number or version, series, and the fields of its cover."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import dropwhile, islice, pairwise

from borsa_rules.model.catalog import catalog
from borsa_rules.model.document import Block, Document, Paragraph, Run, Text, texts_of
from borsa_rules.model.errors import InputError
from borsa_rules.model.record import Identity
from borsa_rules.model.versions import follows, version_key
from borsa_rules.normalize.notice.texts import PlacedSentence
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.dates import DAMAGED_DATE, DATE, parse_date
from borsa_rules.normalize.words.items import Item
from borsa_rules.normalize.words.lexicon import Lexicon
from borsa_rules.normalize.words.passage import Passage, pieces_of, read_passage
from borsa_rules.normalize.words.qualifiers import only_facts
from borsa_rules.normalize.words.sense import Sense, SenseOrigin, sense_of

_NOTICE = re.compile(r"(?i)(?:^|(?<=\| ))(?:borsa italiana\W+)?(?:avviso|notice)\b(?:[\s|/]*notice\b)?")
_NUMBER = re.compile(r"(?i)(?<![^\W\d])n(?:o|r|um\w*)?[\s.°º|]*(\d{1,3}\.\d{3}\b|\d+)")
_FIELDS = re.compile(
    r"(?i)(?P<sender>\bmittente(?: del comunicato)?|\bsender(?: of the (?:notice|communication))?)[\s|]*:"
    r"|(?P<company>\bsociet[aà]['’]?[\s|]+\w+(?:[\s|]+dell['’]\s?\w+)?|\bcompany(?: [\w ]{0,30})?|\bissuer)[\s|]*:"
    r"|(?P<subject>\boggetto|\bsubject|\bobject|\bre)[\s|]*:"
    r"|(?P<end>\btesto del comunicato|\btext of the (?:notice|communication|announcement))\b"
)
_FORM_LABELS = re.compile(r"(?i)disposizioni della borsa(?: italiana)?|testo del comunicato|dell['’]avviso")
_GUIDE = re.compile(r"(?i)guid[ae] (?:ai|to|of|dei)(?: the)?(?: trading)? paramet|trading parameters guide")
_VERSION = r"(?i:version[e]?|vers\.|ver\.|v\.)\s*(?:n[o.°]*\s*)?"
_ANY_VERSION = re.compile(rf"\b{_VERSION}\d")
_NUMBERS = r"(\d[\d.]*(?:\s*[-– ]\s*\d[\d.]*(?![\d.]*\s*(?:[/-]|[^\W\d]+ \d{4})))?)"
_RULEBOOK = re.compile(r"(?i)\bregolament[oi]\b|\brules\b|\brulebook")
_EXCERPT = re.compile(r"(?i)\bomissis\b|\bstralci|\bestratto\b|\bexcerpt|\bextract\b|\[(?:\.\.\.|…)\]")
_REPLACES = re.compile(
    r"(?i)\b(?:sostitui\w+|replac\w+|supersed\w+) (?:\w+ ){0,2}(?:precedente|previous)"
    r"|^(?:introdu\w+|indice|(?:table of )?contents)$"
)
# Counts of texts or blocks from the start of a document.
_COVER = 12
_LONGEST_COVER = 24
_PREAMBLE = 45
_MOST_VERSION_DIGITS = 3
_LONGEST_VERSION_LINE = 15
_FEWEST_CHAPTERS = 3


class NotBorsaDocument(InputError):
    """The file is neither a Guide nor a Notice."""


@dataclass(frozen=True)
class Cover:
    """What a document's first page says about the document.

    `version_line` is where a Guide gives its version, readable or not. `body` is all that follows a Notice's fields.
    """

    identity: Identity
    version_line: Text | None
    body: tuple[Block, ...]
    subject: Passage | None = None
    company: str = ""
    # The markets, instruments and roles that the cover names, which the Notice's sentences need not repeat.
    sense: Sense | None = None
    has_appendix: bool = False
    # True if the Notice has no subject line, and its first lines name the Guide.
    opens_with_guide: bool = False
    # The chapter titles on the contents page.
    contents: tuple[str, ...] = ()

    @property
    def subject_items(self) -> tuple[Item, ...]:
        return self.subject.items if self.subject else ()

    @cached_property
    def subject_line(self) -> PlacedSentence | None:
        return PlacedSentence(self.subject.items, self.subject, 0) if self.subject and self.subject.items else None

    @cached_property
    def is_on_parameters(self) -> bool:
        """Whether the cover says that the document is a Guide, amends one, or is about limits."""
        if self.identity.kind == "guide" or self.version_line is not None or self.opens_with_guide:
            return True
        subject = sense_of(self.subject_items, is_prose=True)
        return bool(subject.strong_families) or subject.has_cue(Cue.GUIDE_TITLE, Cue.LIMIT)


def require_guide_or_notice(document: Document, name: str) -> None:
    """Raise `NotBorsaDocument` unless the first page has a Notice's number or the Guide's title."""
    head = _head(document)
    if _notice_number(head) is None and _GUIDE.search(head.replace(" | ", " ")) is None:
        raise NotBorsaDocument(f"{name}: not a Guide to the Parameters or a Notice: its first page has neither title")


def _head(document: Document) -> str:
    """Return the first texts and the running header, with bars between them."""
    texts = islice((text for text in document.texts() if text.printed), _COVER)
    return " | ".join(text.live for text in [*texts, *document.set_aside[:2]])


def _notice_number(head: str) -> tuple[int, str] | None:
    """Return a Notice's number, and the rest of the box that holds it. The date may come before the number."""
    opening = _NOTICE.search(head)
    start = opening.end() if opening else 0
    field = _FIELDS.search(head, start)
    # A sender or subject field identifies a Notice, even if the word "Notice" was not extracted.
    if not (opening or field):
        return None
    box = head[start : field.start() if field else None]
    # A number that has lost its space before the day: "n.1496911 Ottobre 2010"
    fused = re.match(r"(?i)\W*n\W*(\d{4,5})(?=[0-3]\d [^\W\d]{4,} \d{4})", box)
    undated = re.sub(rf"(?i){DATE}|{DAMAGED_DATE}", lambda day: " " * len(day[0]), box)
    number = fused or _NUMBER.search(undated[: _box_end(box)]) or (opening and re.match(r"[\s|]*(\d+)\b", undated))
    if not number:
        return None
    return int(number[1].replace(".", "")), f"{box[: number.start()]} | {box[number.end() :]}"


def _box_end(box: str) -> int:
    """Return where a Notice's header box ends: at the first long text, in which a number would cite another Notice."""
    long = re.search(r"[^|]{70}", box)
    return max(long.start() if long else len(box), len(" n. 123456"))


def read_cover(document: Document, name: str, sha256: str, lexicon: Lexicon, version: str | None = None) -> Cover:
    """Return a document's cover. `version` comes from a correction, and overrides the one that is printed."""
    require_guide_or_notice(document, name)
    texts = [text for text in document.texts() if text.printed]
    head = _head(document)
    notice = _notice_number(head)
    version_line = _version_line(texts)
    if version_line and not version:
        version = _read_version(version_line.live)
    series = _series(texts, version, may_be_rulebook=notice is not None and version_line is None)
    is_excerpt = series == "rulebook" or any(_EXCERPT.search(text.printed) for text in texts)
    if notice is None:
        guide_id = f"{'eurotlx-guide' if series == 'eurotlx' else 'guide'}-{version or sha256[:8]}"
        identity = Identity(guide_id, "guide", series, not is_excerpt, version, None, None)
        return _cover_of(document, identity, version_line or texts[0])
    number, box = notice
    published, year = _date_in(box) or _date_in(head) or (None, sha256[:8])
    whole = not is_excerpt and version_line is not None and _is_whole(texts)
    moves = _moved_parameters(texts[:_PREAMBLE], lexicon)
    identity = Identity(f"notice-{number}-{year}", "notice", series, whole, version, published, None, moves)
    return _with_fields(_cover_of(document, identity, version_line), box, lexicon)


def _cover_of(document: Document, identity: Identity, version_line: Text | None) -> Cover:
    body = tuple(_without_appended_editions(document.blocks, identity.version))
    contents = tuple(text.live for text in document.set_aside if re.match(r"\d\d?\s*[-–.]\s+\S", text.live))
    return Cover(identity, version_line, body, has_appendix=len(body) < len(document.blocks), contents=contents)


def _version_line(texts: Sequence[Text]) -> Text | None:
    """Return the first line that only gives a version; or else a sentence that gives one, near the Guide's title."""
    if line := next(filter(_is_version_line, texts), None):
        return line
    preamble = texts[:_PREAMBLE]
    if not _GUIDE.search(" ".join(text.live for text in preamble)):
        return None
    return next((text for text in preamble if _ANY_VERSION.search(text.live)), None)


def _is_whole(texts: Sequence[Text]) -> bool:
    """Return whether a Notice attaches a whole Guide. Chapters are counted, since the Notice's claim is not enough."""
    chapters = {title[1] for text in texts if (title := re.match(r"(\d\d?)\s*[-–.]\s+[A-Z]{3}", text.live))}
    return len(chapters) >= _FEWEST_CHAPTERS and any(_REPLACES.search(text.live) for text in texts[: 2 * _PREAMBLE])


def _company(field: str) -> str:
    """Return the company that a Notice is about. Dashes mean none, even if an unknown label follows them."""
    name = "" if re.match(r"[-–—]+\s.*:", field) else field
    return re.sub(r"(?i)dell['’]avviso|borsa italiana(?: s\.p\.a\.?)?", "", name).strip(" -–—|/.:")


def _with_fields(cover: Cover, box: str, lexicon: Lexicon) -> Cover:
    """Return a Notice's cover with its subject and company, and with their lines taken out of its body."""
    lines = [" | ".join(text.live for text in texts_of(block)) for block in cover.body[:_LONGEST_COVER]]
    field_lines = lines[: _count_field_lines(lines)]
    fields = _fields(" | ".join(field_lines))
    origin = texts_of(cover.body[max(0, len(field_lines) - 1)])[0]
    subject = read_passage([(Run(fields.get("subject", "")), origin)], lexicon)
    undated_box = re.sub(rf"(?i){DATE}", " ", box if field_lines else box[: _box_end(box)])
    market = read_passage([(Run(undated_box.replace("|", " ")), origin)], lexicon)
    return replace(
        cover,
        body=tuple(_after_fields(cover.body, field_lines)),
        subject=subject,
        company=_company(fields.get("company", "")),
        sense=_cover_sense(subject, market),
        opens_with_guide=not subject.items and any(_GUIDE.search(line) for line in lines[:_COVER]),
    )


def _count_field_lines(lines: Sequence[str]) -> int:
    """Return how many lines the fields take: up to "Text of the Notice", or else up to the sender and the subject."""
    with_subject_or_sender = []
    for number, line in enumerate(lines, 1):
        labels = _fields(line)
        if "end" in labels:
            return number
        if number <= _COVER and ("subject" in labels or "sender" in labels):
            with_subject_or_sender.append(number)
    return max(with_subject_or_sender[:2], default=0)


def _fields(text: str) -> dict[str, str]:
    """Return the text after each label, by the label's group in `_FIELDS`."""
    labels = list(_FIELDS.finditer(text))
    ends = [label.start() for label in labels[1:]] + [len(text)]
    fields: dict[str, str] = {}
    for label, end in zip(labels, ends, strict=False):
        fields.setdefault(label.lastgroup or "", text[label.end() : end].replace("|", " ").strip())
    return fields


def _after_fields(blocks: Sequence[Block], field_lines: Sequence[str]) -> list[Block]:
    body = [block for block in blocks[len(field_lines) :] if not _is_form_label(block)]
    if not field_lines:
        return list(dropwhile(_is_box, body))
    last_line = field_lines[-1]
    ends_with_label = (
        last_line.rstrip(" |:").lower().endswith(("comunicato", "notice", "communication", "announcement"))
    )
    if "end" in _fields(last_line) and not ends_with_label:
        # The Notice's text begins on the same line as its label.
        body.insert(0, blocks[len(field_lines) - 1])
    return body


def _cover_sense(subject: Passage, market: Passage) -> Sense:
    """Return the markets, kinds of instrument and roles that the Notice's sentences inherit from the cover."""
    sense = sense_of(subject.items, is_prose=True, origin=SenseOrigin.COVER)
    cases = sense.cases if sense.markets else sense_of([*market.items, *subject.items], is_prose=True).cases
    kept = only_facts(cases, "market", "segment", "instrument", "role", "etf_class")
    items = (*market.items, *subject.items)
    return Sense(
        kept, families=sense.strong_families, unread=sense.doubts, is_prose=True, origin=SenseOrigin.COVER, items=items
    )


def _is_form_label(block: Block) -> bool:
    return isinstance(block, Paragraph) and _FORM_LABELS.fullmatch(block.live) is not None


def _is_box(block: Block) -> bool:
    """Return whether a block only holds the number and date of a Notice."""
    text = " ".join(text.live for text in texts_of(block))
    rest = re.sub(rf"(?i){DATE}|\bavviso\b|\bnotice\b|\bn[or]?[\s.°º]*\d+", "", text)
    return rest != text and len(rest.split()) <= 3 and not re.search(r"\d", rest)


def _read_version(text: str) -> str | None:
    """Return the version that a text gives. If a redline prints two, as in `55 56` or `23 22`, return the higher."""
    match = re.search(rf"\b{_VERSION}{_NUMBERS}", text)
    if not match:
        return None
    versions = re.split(r"[-–\s]+", match[1].strip())
    if _ends_sentence(text, match):
        versions[-1] = versions[-1].removesuffix(".")
    if not all(re.fullmatch(rf"\d{{1,{_MOST_VERSION_DIGITS}}}(?:\.\d\d?)?", number) for number in versions):
        return None
    versions = sorted((number.lstrip("0") or "0" for number in versions), key=version_key)
    return versions[-1] if all(follows(*pair) for pair in pairwise(versions)) else None


def _ends_sentence(text: str, version: re.Match[str]) -> bool:
    """Return whether the full stop after a version ends a sentence. In a bare `VERSION 2.`, a digit is missing."""
    return version.start() > 0 or text[version.end() :].strip()[:1].isupper()


def _without_appended_editions(blocks: Sequence[Block], version: str | None) -> list[Block]:
    """Return the blocks of the current edition. Some files have the previous edition after it."""
    if not version:
        return list(blocks)
    kept, is_current = [], True
    for block in blocks:
        if isinstance(block, Paragraph) and _is_version_line(block) and (printed := _read_version(block.live)):
            is_current = version_key(printed) >= version_key(version)
        if is_current:
            kept.append(block)
    return kept


def _is_version_line(text: Text) -> bool:
    return _ANY_VERSION.match(text.printed) is not None and len(text.printed.split()) <= _LONGEST_VERSION_LINE


def _date_in(text: str) -> tuple[date | None, str] | None:
    """Return the first date and its year. The year may be readable where the month is not."""
    match = re.search(rf"(?i){DATE}|{DAMAGED_DATE}", text)
    if not match:
        return None
    if day := parse_date(match[0]):
        return day, str(day.year)
    year = re.search(r"\d{4}", match[0])
    return (None, str(int(year[0]))) if year and int(year[0]) else None


def _series(texts: Sequence[Text], version: str | None, *, may_be_rulebook: bool) -> str:
    """Return which publication a document is or amends: the Guide, EuroTLX's guide, or a rulebook."""
    body = [text for text in texts[:_PREAMBLE] if not (isinstance(text, Paragraph) and text.footnote)]
    joined = " ".join(text.live for text in body)
    names_eurotlx = any(
        "eurotlx" in joined[title.start() : title.end() + 60].lower() for title in _GUIDE.finditer(joined)
    )
    # The main Guide also names EuroTLX, but its versions are whole numbers of two or more digits.
    if names_eurotlx and not (version and version.isdigit() and len(version) > 1):
        return "eurotlx"
    title, rules = _GUIDE.search(joined), _RULEBOOK.search(joined)
    names_rules_first = rules and (not title or rules.start() < title.start())
    return "rulebook" if may_be_rulebook and names_rules_first else "guide"


def _moved_parameters(texts: Sequence[Text], lexicon: Lexicon) -> tuple[str, ...]:
    """Return the parameters that a Notice moves to the Guide: those not marked `rulebook`, and any family it names."""
    passages = [read_passage(pieces_of(text), lexicon) for text in texts if _GUIDE.search(text.live)]
    moving = [sense_of(passage.items, is_prose=True) for passage in passages if passage.has_cue(Cue.MOVING)]
    if not moving:
        return ()
    named = {family for sense in moving for family in sense.families} - {"order", "quoting"}
    parameters = catalog().parameters.values()
    return tuple(parameter.name for parameter in parameters if not parameter.rulebook or parameter.family in named)
