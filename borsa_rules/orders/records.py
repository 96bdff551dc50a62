"""What every reader yields."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from borsa_rules.checker.scalars import is_blank
from borsa_rules.orders.columns import Columns

# How far down a header may be.
HEADER_WITHIN = 100
NO_HEADER = (
    f"no header in the first {HEADER_WITHIN} rows; it must name at least two fields, such as price and quantity "
    "(--column THEIRS=OURS names others)"
)


@dataclass(frozen=True)
class Record:
    """A row's cells by field, or what is wrong with it."""

    place: str
    cells: dict[str, object] = field(default_factory=dict)
    error: str | None = None


def under_header(
    header: tuple[str, Sequence[object]],
    rows: Iterable[tuple[str, Sequence[object] | str]],
    columns: Columns,
    *,
    ragged: bool,
) -> Iterator[Record]:
    """Each row is a place with its cells or its fault. Unless `ragged`, a row must be as wide as the header."""
    place, headers = header
    names = columns.names(headers, place)
    width = max(position for position, cell in enumerate(headers, 1) if not is_blank(cell))
    for place, cells in rows:
        if isinstance(cells, str):
            yield Record(place, error=cells)
        elif not all(map(is_blank, cells)) and list(cells[:width]) != list(headers[:width]):
            # One cell too many or too few shifts the rest under the wrong headers.
            fits = ragged or (len(cells) >= width and all(map(is_blank, cells[len(headers) :])))
            padded = [*cells, *[None] * (len(names) - len(cells))]
            found = {name: cell for name, cell in zip(names, padded, strict=False) if name}
            yield Record(place, found, None if fits else f"it has {len(cells)} cells, and the header has {width}")
