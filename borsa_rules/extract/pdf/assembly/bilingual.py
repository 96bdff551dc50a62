"""Reads text set in two languages side by side, putting the whole left column before the right one."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby

from borsa_rules.extract.pdf.geometry import centre, contains
from borsa_rules.extract.pdf.page.layout import Grid, Item, Page, top_to_bottom
from borsa_rules.extract.pdf.page.text_patterns import is_value

_COMMON_WORDS = {
    "it": "il lo la le gli di del dello della dei degli delle dal dalla al alla ai che con è sono nel nella e una",
    "en": "the of and to is are for from with by on that shall be as at which this",
}
_LANGUAGE_OF = {word: language for language, words in _COMMON_WORDS.items() for word in words.split()}
_PageItem = tuple[Page, Item | None]  # None stands for a page with no items.


def unfold_bilingual_tables(pages: list[Page]) -> None:
    """Replace each table that only lays out a text beside its translation with two columns of text."""
    continues = False
    for page in pages:
        grids = [item for item in page.items if isinstance(item, Grid) and _has_two_columns_of_words(item)]
        # The last part of a table may be too short for its languages to be detected.
        bilingual = [grid for grid in grids if _holds_a_translation(grid) or (continues and grid is page.items[0])]
        continues = bool(bilingual) and all(item.bottom <= bilingual[-1].bottom for item in page.items)
        for grid in bilingual:
            _unfold(grid, page)


def _unfold(grid: Grid, page: Page) -> None:
    nested = [item for item in page.items if item is not grid and contains(grid.box, *centre(item.box))]
    unfolded: list[Item] = []
    # A row across both sides, such as a title, stays where it is.
    for width, rows in groupby(grid.rows, key=len):
        for side in zip(*rows, strict=True):
            side_items: list[Item] = [line for cell in dict.fromkeys(side) for line in cell.lines]
            side_items += [item for item in nested if any(contains(cell.box, *centre(item.box)) for cell in side)]
            for item in side_items:
                item.column = (side[0].left + 5, side[0].right - 5) if width == 2 else None
            unfolded += top_to_bottom(side_items)
    others = [item for item in page.items if item not in unfolded]
    index = others.index(grid)
    page.items = others[:index] + unfolded + others[index + 1 :]


def _has_two_columns_of_words(grid: Grid) -> bool:
    return max(map(len, grid.rows)) == 2 and not any(is_value(row[-1].text) for row in grid.rows)


def _holds_a_translation(grid: Grid) -> bool:
    pairs = [row for row in grid.rows if len(row) == 2]
    has_paragraph = any(len(row[0].lines) > 1 for row in pairs)
    return has_paragraph and _differ_in_language((row[0].text for row in pairs), (row[1].text for row in pairs))


def _differ_in_language(left: Iterable[str], right: Iterable[str]) -> bool:
    return {_language(left), _language(right)} == set(_COMMON_WORDS)


def _language(texts: Iterable[str]) -> str | None:
    words = re.findall(r"[^\W\d]+", " ".join(texts).lower())
    counts = Counter(_LANGUAGE_OF[word] for word in words if word in _LANGUAGE_OF)
    return next((language for language, count in counts.items() if count >= max(3, 0.8 * counts.total())), None)


def one_language_at_a_time(pages: list[Page]) -> list[Page]:
    """Return the pages in reading order. A page with two languages side by side is returned once for each."""
    if not any(item.column for page in pages for item in page.items):
        return pages
    ordered, translation_starts = _order_by_language(pages)
    parts: list[Page] = []
    for page, item in ordered:
        if not parts or parts[-1].frame is not page.frame or item in translation_starts:
            parts.append(replace(page, items=[], footnotes=[], starts_afresh=item in translation_starts))
        if item:
            parts[-1].items.append(item)
    last_parts = {part.frame.page: part for part in parts}
    for page in pages:
        last_parts[page.frame.page].footnotes = page.footnotes
    return parts


def _order_by_language(pages: list[Page]) -> tuple[list[_PageItem], set[Item | None]]:
    """Return all items with each translation after its original, and the first item of each translation."""
    placed: list[_PageItem] = []
    for page in pages:
        placed += [(page, item) for item in page.items] or [(page, None)]
    ordered: list[_PageItem] = []
    translation_starts = set()
    for _, group in groupby(placed, key=lambda pair: bool(pair[1] and pair[1].column)):
        run = list(group)
        left = [pair for pair in run if not _is_on_right(*pair)]
        right = [pair for pair in run if _is_on_right(*pair)]
        if _differ_in_language(_texts(left), _texts(right)):
            run = left + right
            translation_starts.add(right[0][1])
        ordered += run
    return ordered, translation_starts


def _texts(placed: list[_PageItem]) -> list[str]:
    return [item.text for _, item in placed if item]


def _is_on_right(page: Page, item: Item | None) -> bool:
    return item is not None and item.column is not None and sum(item.column) > page.frame.width
