"""Sets aside running headers, footers and page numbers."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import inf

from borsa_rules.extract.pdf.page.layout import Grid, Item, Line, Page
from borsa_rules.extract.pdf.page.text_patterns import is_value, list_marker

_BAND = 0.16  # The share of a page's height, at each end, in which a header or a footer may lie.
_MARGIN = 0.09  # The share of a page's height, at each end, that seldom contains a whole line of body text.
_MAX_CANDIDATES = 6  # At each end of a page.
# Matches a Notice's number, sender or subject. On page 1 these are body text, even if later pages repeat them.
_COVER = re.compile(r"(?:avviso|notice)(?:$|\s*(?:n[or]?\b|\d))|n\. ?\d{3,6}\b|mittente\b|oggetto\b", re.IGNORECASE)
_PAGE_NUMBER = re.compile(
    r"[-–—\s\[(]*(?:(?:page|pagina|pag\.?|p\.)\s*)?(?:\d{1,4}|[ivx]{1,5})(?:\s*(?:/|of|di)\s*\d{1,4})?[-–—\s\])]*",
    re.IGNORECASE,
)
_NAMED_PAGE = re.compile(r"\b(?:page|pagina|pag\.) ?(?:\d{1,4}|[ivx]{1,5})\b", re.IGNORECASE)


@dataclass(eq=False, slots=True)
class _Candidate:
    """An item near the top or the bottom of a page. `near` and `far` are its sides' distances from that edge."""

    page: Page
    item: Item
    at_top: bool
    near: float
    far: float
    # The next line towards the middle of the page, if both repeat: a running header may have several lines.
    following: "_Candidate | None" = None


def set_aside_running_headers(pages: list[Page], size: float) -> None:
    """Move headers and footers to `set_aside`. They must repeat, and keep out of the space that the body uses.

    `size` is the font size of the body.
    """
    for at_top in (True, False):
        edge = _PageEdge(pages, size, at_top=at_top)
        for page, candidates in edge.candidates.items():
            for candidate in candidates[: edge.count_headers(page)]:
                page.items.remove(candidate.item)
                page.set_aside.append(candidate.item.lines if isinstance(candidate.item, Grid) else [candidate.item])
    _set_aside_stamps(pages)


class _PageEdge:
    """Finds the running headers at the top of all pages, or the footers at the bottom."""

    def __init__(self, pages: list[Page], size: float, *, at_top: bool) -> None:
        self.pages, self.size = pages, size
        self.candidates = {page: list(_candidates(page, at_top=at_top)) for page in pages}
        self.repeats = _repeats([candidate for page in pages for candidate in self.candidates[page]])
        self.body_starts: dict[Page, float] = {}
        self.verdicts: dict[int, bool] = {}  # By the id of a group of repeats.
        for page, candidates in self.candidates.items():
            for outer, inner in pairwise(candidates):
                if outer in self.repeats and len(self.repeats.get(inner, ())) >= 0.8 * len(self.repeats[outer]):
                    outer.following = inner
            unrepeated = (candidate.near for candidate in candidates if candidate not in self.repeats)
            self.body_starts[page] = next(unrepeated, inf)

    def count_headers(self, page: Page) -> int:
        """Return how many of a page's candidates, from the edge inwards, are not part of the body."""
        count = 0
        for index, candidate in enumerate(self.candidates[page]):
            if page.frame.page == 1 and _COVER.match(candidate.item.text):
                break
            if group := self.repeats.get(candidate):
                if id(group) not in self.verdicts:
                    self.verdicts[id(group)] = self._is_running_header(group)
                if self.verdicts[id(group)]:
                    count = index + 1
            elif index > count:
                break
            elif _is_lone_page_number(candidate, self.body_starts.values()) or _is_print_mark(candidate, self.size):
                count = index + 1
            elif not _is_small_print(candidate, self.size):
                break
        return count

    def _is_running_header(self, group: list[_Candidate]) -> bool:
        """Return whether an item repeats often enough, and stays clear enough of the body."""
        first = group[0]
        pages = self.pages[max(0, first.page.frame.page - 2) : group[-1].page.frame.page + 1]
        intrusions = sum(self.body_starts[page] < first.far - 1 for page in pages)  # Pages with body text in its place.
        if len(group) < 0.3 * len(pages) or (intrusions and len(group) < 3):
            return False
        if isinstance(first.item, Grid):
            return not intrusions and len(group) >= 0.8 * len(pages) and _least_clearance(group) > 0.8 * self.size
        return _is_header_line(first.item, group, intrusions, self.size)


def _is_header_line(line: Line, group: list[_Candidate], intrusions: int, size: float) -> bool:
    first, height = group[0], group[0].page.frame.height
    if line.size < 0.93 * size or _PAGE_NUMBER.fullmatch(line.text):
        has_value = line.has_tabs and is_value(line.spans[-1].text) and line.text == group[1].item.text
        return intrusions <= len(group) / 2 and not (has_value and _least_clearance(group) < size)
    if intrusions > len(group) / 5:
        return False
    if not intrusions and len(group) > 2 and first.far < _MARGIN * height:
        return True
    if first.near < 0.06 * height:
        return _least_clearance(group) > 0.7 * size
    return _least_clearance(group) > (2.6 if _looks_like_content(line, size) else 1.2) * size


def _looks_like_content(line: Line, size: float) -> bool:
    return line.bold or line.size > 1.05 * size or bool(list_marker(line.text)) or len(line.text.split()) < 2


def _set_aside_stamps(pages: list[Page]) -> None:
    """Set aside the text that runs up the side of a page: at its very edge, or further in if it repeats."""
    sideways = {page: [item for item in page.items if isinstance(item, Line) and item.sideways] for page in pages}
    counts = Counter(key for lines in sideways.values() for key in {_without_digits(line) for line in lines})
    for page, lines in sideways.items():
        stamps = [line for line in lines if _is_by_the_side(line, _BAND if counts[_without_digits(line)] > 1 else 0.1)]
        page.items = [item for item in page.items if item not in stamps]
        page.set_aside += [[stamp] for stamp in stamps]


def _without_digits(line: Line) -> str:
    return re.sub(r"\d+", "", line.text)


def _is_by_the_side(line: Line, share: float) -> bool:
    return line.right < share * line.frame.width or line.left > (1 - share) * line.frame.width


def _distances(page: Page, item: Item, *, at_top: bool) -> tuple[float, float]:
    height = page.frame.height
    return (item.top, item.bottom) if at_top else (height - item.bottom, height - item.top)


def _candidates(page: Page, *, at_top: bool) -> Iterator[_Candidate]:
    for item in sorted(page.items, key=lambda item: _distances(page, item, at_top=at_top))[:_MAX_CANDIDATES]:
        candidate = _Candidate(page, item, at_top, *_distances(page, item, at_top=at_top))
        yield candidate
        if candidate.far > _BAND * page.frame.height:
            return


def _repeat_keys(candidate: _Candidate) -> Iterator[str]:
    """Yield keys that match across pages: the text, and copies with each possible page number normalised."""
    text = candidate.item.text
    yield text
    if _NAMED_PAGE.search(text):
        yield _NAMED_PAGE.sub("\0", text)
    for number in list(re.finditer(r"(?<![\d.,])\d{1,4}(?![\d%]|[.,]\d)", text))[-4:]:
        yield f"{text[: number.start()]}\0{int(number[0]) - candidate.page.frame.page}\0{text[number.end() :]}"


def _repeats(candidates: list[_Candidate]) -> dict[_Candidate, list[_Candidate]]:
    """Return, for each candidate that repeats in the same place on other pages, the largest group that it is in."""
    groups_by_key: defaultdict[str, list[list[_Candidate]]] = defaultdict(list)
    for candidate in candidates:
        if candidate.far <= _BAND * candidate.page.frame.height and candidate.item.text:
            for key in _repeat_keys(candidate):
                group = next((group for group in groups_by_key[key] if abs(group[0].near - candidate.near) < 2.5), None)
                if group is None:
                    groups_by_key[key].append([candidate])
                else:
                    group.append(candidate)
    groups = sorted((group for groups in groups_by_key.values() for group in groups if len(group) > 1), key=len)
    return {candidate: group for group in groups for candidate in group}


def _least_clearance(group: list[_Candidate]) -> float:
    return min(map(_clearance, group))


def _clearance(candidate: _Candidate) -> float:
    """Return the gap between a candidate and the next item inwards, or the widest gap in a header of several lines."""
    page = candidate.page
    nears = (_distances(page, item, at_top=candidate.at_top)[0] for item in page.items if item is not candidate.item)
    near = min((near for near in nears if near > candidate.near), default=page.frame.height)
    rule_distances = (rule.position if candidate.at_top else page.frame.height - rule.position for rule in page.rules)
    if any(candidate.far - 1 < distance < min(near, _MARGIN * page.frame.height) for distance in rule_distances):
        return page.frame.height  # A rule separates it from the body, which counts as a wide gap.
    return max(near - candidate.far, _clearance(candidate.following) if candidate.following else 0)


def _is_lone_page_number(candidate: _Candidate, body_starts: Iterable[float]) -> bool:
    """Return whether a number with no match on other pages is a page number, and not a value on the last line."""
    item = candidate.item
    if not isinstance(item, Line) or not _PAGE_NUMBER.fullmatch(item.text):
        return False
    intruded = sum(start < candidate.far for start in body_starts) > 1  # Its own page counts as one.
    if intruded and item.text.isdigit() and int(item.text) != candidate.page.frame.page:
        return False
    return candidate.far < 0.12 * candidate.page.frame.height and _clearance(candidate) > 1.5 * item.size


def _is_print_mark(candidate: _Candidate, size: float) -> bool:
    """Return whether this is the date or address that a browser prints at the very edge of a page."""
    item = candidate.item
    is_small = isinstance(item, Line) and item.size < 0.9 * size
    return is_small and candidate.far < 0.035 * candidate.page.frame.height and _clearance(candidate) > 1.5 * size


def _is_small_print(candidate: _Candidate, size: float) -> bool:
    """Return whether a line is small and near the edge, like a chapter title printed above a running header."""
    item = candidate.item
    return isinstance(item, Line) and item.size <= size and candidate.far < 0.06 * candidate.page.frame.height
