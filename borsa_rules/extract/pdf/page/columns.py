"""Finds columns from the alignment of text, where there are no vertical rules."""

from collections.abc import Iterable

from borsa_rules.extract.pdf.page.layout import Column, Line, Span


def overlapped_columns(span: Span, columns: list[Column]) -> list[int]:
    return [index for index, (left, right) in enumerate(columns) if span.left < right and span.right > left]


def crosses(lines: Iterable[Line], x: float) -> bool:
    """Return whether any span of the lines runs across `x`."""
    return any(span.left < x < span.right for line in lines for span in line.spans)


def find_columns(lines: list[Line]) -> list[Column]:
    """Return the columns that the spans form. Lines with more spans take priority, as others may have merged cells."""
    columns: list[Column] = []
    for line in sorted(lines, key=lambda line: -len(line.spans)):
        for span in line.spans:
            overlapped = overlapped_columns(span, columns)
            if not overlapped:
                columns = sorted([*columns, (span.left, span.right)])
            elif len(overlapped) == 1:
                left, right = columns[overlapped[0]]
                columns[overlapped[0]] = min(left, span.left), max(right, span.right)
    for index in range(len(columns) - 1, 1, -1):
        if _are_one_column(lines, columns[index - 1], columns[index]):
            columns[index - 1 : index + 1] = [(columns[index - 1][0], columns[index][1])]
    return columns


def _are_one_column(lines: list[Line], first: Column, second: Column) -> bool:
    """Return whether one column is only the left-aligned heading over the other's right-aligned figures."""
    upper, lower = sorted([_baselines_in(first, lines), _baselines_in(second, lines)])
    return max(upper) < min(lower) - lines[0].size and upper[0] - lines[0].baseline < 2 * lines[0].size


def _baselines_in(column: Column, lines: list[Line]) -> list[float]:
    return [line.baseline for line in lines if any(overlapped_columns(span, [column]) for span in line.spans)]
