"""Running headers, footers and page numbers."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from borsa_rules.extract.pdf.page.layout import Grid, Item, Line, Page
from borsa_rules.extract.pdf.page.wording import is_value, marker

_BAND = 0.16  # The share of a page's height, at each end, in which furniture may lie.
_MARGIN = 0.09  # Body text seldom ends a line within this share.
_DEEPEST = 6
# A Notice's own number and date are its text on the first page, even if later pages repeat them.
_COVER = re.compile(r"(?:avviso|notice)(?:$|\s*(?:n[or]?\b|\d))|n\. ?\d{3,6}\b|mittente\b|oggetto\b", re.IGNORECASE)
_PAGE_NUMBER = re.compile(
    r"[-–—\s\[(]*(?:(?:page|pagina|pag\.?|p\.)\s*)?(?:\d{1,4}|[ivx]{1,5})(?:\s*(?:/|of|di)\s*\d{1,4})?[-–—\s\])]*",
    re.IGNORECASE,
)
_NAMED_PAGE = re.compile(r"\b(?:page|pagina|pag\.) ?(?:\d{1,4}|[ivx]{1,5})\b", re.IGNORECASE)


@dataclass(eq=False, slots=True)
class _Candidate:
    """`near` and `far` are its distances from the edge of the page that it lies by."""

    page: Page
    item: Item
    at_top: bool
    near: float
    far: float
    # The next line towards the middle of the page, if both repeat: a running header may have several lines.
    following: "_Candidate | None" = None


def lift_furniture(pages: list[Page], size: float) -> None:
    """Move furniture to `asides`. Repeating is not enough: it must also keep out of the space that the body uses."""
    for at_top in (True, False):
        edges = {page: list(_candidates(page, at_top)) for page in pages}
        repeats = _repeats([candidate for edge in edges.values() for candidate in edge])
        for outer, inner in (pair for edge in edges.values() for pair in pairwise(edge)):
            if outer in repeats and len(repeats.get(inner, ())) >= 0.8 * len(repeats[outer]):
                outer.following = inner
        starts = {page: next((c.near for c in edge if c not in repeats), None) for page, edge in edges.items()}
        body_starts = sorted(start for start in starts.values() if start is not None)
        verdicts: dict[int, bool] = {}
        for page, edge in edges.items():
            count = 0
            for index, candidate in enumerate(edge):
                if page.frame.page == 1 and _COVER.match(candidate.item.text):
                    break
                if group := repeats.get(candidate):
                    if id(group) not in verdicts:
                        verdicts[id(group)] = _runs_outside_body(group, pages, starts, size)
                    if verdicts[id(group)]:
                        count = index + 1
                elif index == count and (
                    _is_lone_page_number(candidate, body_starts) or _is_print_mark(candidate, size)
                ):
                    count = index + 1
                elif index > count or not _is_small_print(candidate, size):
                    break
            for candidate in edge[:count]:
                page.items.remove(candidate.item)
                page.asides.append(candidate.item.lines if isinstance(candidate.item, Grid) else [candidate.item])
    _lift_stamps(pages)


def _lift_stamps(pages: list[Page]) -> None:
    """Set aside the text that runs up the side of a page: at its very edge, or further in if it repeats."""
    sideways = {page: [item for item in page.items if isinstance(item, Line) and item.sideways] for page in pages}
    counts = Counter(key for lines in sideways.values() for key in {_without_digits(line) for line in lines})
    for page, lines in sideways.items():
        stamps = [line for line in lines if _is_by_the_side(line, _BAND if counts[_without_digits(line)] > 1 else 0.1)]
        page.items = [item for item in page.items if item not in stamps]
        page.asides += [[stamp] for stamp in stamps]


def _without_digits(line: Line) -> str:
    return re.sub(r"\d+", "", line.text)


def _is_by_the_side(line: Line, share: float) -> bool:
    return line.box[2] < share * line.frame.width or line.box[0] > (1 - share) * line.frame.width


def _reach(page: Page, item: Item, at_top: bool) -> tuple[float, float]:
    height = page.frame.height
    return (item.box[1], item.box[3]) if at_top else (height - item.box[3], height - item.box[1])


def _candidates(page: Page, at_top: bool) -> Iterator[_Candidate]:
    for item in sorted(page.items, key=lambda item: _reach(page, item, at_top))[:_DEEPEST]:
        candidate = _Candidate(page, item, at_top, *_reach(page, item, at_top))
        yield candidate
        if candidate.far > _BAND * page.frame.height:
            return


def _keys(candidate: _Candidate) -> Iterator[str]:
    """Its text as it is, and with each number counted from the page's own: no other figure may change."""
    text = candidate.item.text
    yield text
    if _NAMED_PAGE.search(text):
        yield _NAMED_PAGE.sub("\0", text)
    for number in list(re.finditer(r"(?<![\d.,])\d{1,4}(?![\d%]|[.,]\d)", text))[-4:]:
        yield f"{text[: number.start()]}\0{int(number[0]) - candidate.page.frame.page}\0{text[number.end() :]}"


def _repeats(candidates: list[_Candidate]) -> dict[_Candidate, list[_Candidate]]:
    alike: defaultdict[str, list[list[_Candidate]]] = defaultdict(list)
    for candidate in candidates:
        if candidate.far <= _BAND * candidate.page.frame.height and candidate.item.text:
            for key in _keys(candidate):
                group = next((group for group in alike[key] if abs(group[0].near - candidate.near) < 2.5), None)
                if group is None:
                    alike[key].append([candidate])
                else:
                    group.append(candidate)
    groups = sorted((group for groups in alike.values() for group in groups if len(group) > 1), key=len)
    return {candidate: group for group in groups for candidate in group}


def _runs_outside_body(
    group: list[_Candidate], pages: list[Page], starts: dict[Page, float | None], size: float
) -> bool:
    first, item = group[0], group[0].item
    stretch = pages[max(0, first.page.frame.page - 2) : group[-1].page.frame.page + 1]
    numbered = item.text != group[1].item.text
    intruded = sum((start := starts[page]) is not None and start < first.far - 1 for page in stretch)
    if len(group) < 0.3 * len(stretch) or (intruded and len(group) < 3):
        return False
    if isinstance(item, Grid):
        return not intruded and len(group) >= 0.8 * len(stretch) and min(map(_clearance, group)) > 0.8 * size
    if item.size < 0.93 * size or _PAGE_NUMBER.fullmatch(item.text):
        has_value = len(item.spans) > 1 and is_value(item.spans[-1].text) and not numbered
        return intruded <= len(group) / 2 and not (has_value and min(map(_clearance, group)) < size)
    if intruded > len(group) / 5:
        return False
    if not intruded and len(group) > 2 and first.far < _MARGIN * first.page.frame.height:
        return True
    if first.near < 0.06 * first.page.frame.height:
        return min(map(_clearance, group)) > 0.7 * size
    like_content = item.bold or item.size > 1.05 * size or marker(item.text) or len(item.text.split()) < 2
    return min(map(_clearance, group)) > (2.6 if like_content else 1.2) * size


def _clearance(candidate: _Candidate) -> float:
    """Return the white space between it, or the block that it begins, and the next thing towards the middle."""
    page = candidate.page
    nears = (_reach(page, item, candidate.at_top)[0] for item in page.items if item is not candidate.item)
    near = min((near for near in nears if near > candidate.near), default=page.frame.height)
    levels = (rule.at if candidate.at_top else page.frame.height - rule.at for rule in page.rules)
    if any(candidate.far - 1 < level < min(near, _MARGIN * page.frame.height) for level in levels):
        return page.frame.height  # A rule closes it off.
    return max(near - candidate.far, _clearance(candidate.following) if candidate.following else 0)


def _is_lone_page_number(candidate: _Candidate, body_starts: list[float]) -> bool:
    """A number that no other page confirms may be a value on the last line: it must lie where no body text does."""
    item = candidate.item
    if not isinstance(item, Line) or not _PAGE_NUMBER.fullmatch(item.text):
        return False
    intruded = sum(start < candidate.far for start in body_starts) > 1  # It counts once itself.
    if intruded and item.text.isdigit() and int(item.text) != candidate.page.frame.page:
        return False
    return candidate.far < 0.12 * candidate.page.frame.height and _clearance(candidate) > 1.5 * item.size


def _is_print_mark(candidate: _Candidate, size: float) -> bool:
    """The date and address that a browser prints at the very edge, on a file too short for them to repeat."""
    item = candidate.item
    is_small = isinstance(item, Line) and item.size < 0.9 * size
    return is_small and candidate.far < 0.035 * candidate.page.frame.height and _clearance(candidate) > 1.5 * size


def _is_small_print(candidate: _Candidate, size: float) -> bool:
    """A line that changes with the chapter may stand between the edge and a line that repeats."""
    item = candidate.item
    return isinstance(item, Line) and item.size <= size and candidate.far < 0.06 * candidate.page.frame.height
