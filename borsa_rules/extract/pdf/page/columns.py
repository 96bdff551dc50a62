"""The columns that lines of text keep to, where no rule shows them."""

from borsa_rules.extract.pdf.page.layout import Line, Span

Column = tuple[float, float]


def touched(span: Span, columns: list[Column]) -> list[int]:
    return [index for index, (left, right) in enumerate(columns) if span.left < right and span.right > left]


def find_columns(lines: list[Line]) -> list[Column]:
    """The fullest lines set the columns; a span that then bridges two of them is a merged cell."""
    columns: list[Column] = []
    for line in sorted(lines, key=lambda line: -len(line.spans)):
        for span in line.spans:
            held = touched(span, columns)
            if not held:
                columns = sorted([*columns, (span.left, span.right)])
            elif len(held) == 1:
                left, right = columns[held[0]]
                columns[held[0]] = min(left, span.left), max(right, span.right)
    for index in range(len(columns) - 1, 1, -1):
        if _are_staggered(lines, columns[index - 1], columns[index]):
            columns[index - 1 : index + 1] = [(columns[index - 1][0], columns[index][1])]
    return columns


def _are_staggered(lines: list[Line], one: Column, other: Column) -> bool:
    """A left-aligned heading over right-aligned figures overlaps none of them, yet is never level with any."""
    upper, lower = sorted(
        [line.baseline for line in lines if any(touched(span, [column]) for span in line.spans)]
        for column in (one, other)
    )
    return max(upper) < min(lower) - lines[0].size and upper[0] - lines[0].baseline < 2 * lines[0].size
