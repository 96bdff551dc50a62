"""Shows edits as text for a terminal, or as one HTML file with the old beside the new."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from itertools import groupby
from pathlib import Path

from borsa_rules.compare.edit import Edit, EditSide, SetAside

_CONTEXT = 60  # Characters kept on each side of a change, in a terminal.
_MAX_LABEL_LENGTH = 70
_NO_SECTION = "Before the first heading"


@dataclass(frozen=True)
class Comparison:
    """The edits from one file to another. For a redline, `old` and `new` are the same file.

    `marked` is True for Borsa's documents, where each edit also says whether it changes a parameter.
    """

    old: Path
    new: Path
    edits: Sequence[Edit]
    marked: bool = False
    warnings: Sequence[str] = ()
    redline: bool = False
    set_aside: SetAside = field(default_factory=SetAside)

    @property
    def title(self) -> str:
        return f"The edits marked in {self.new.name}" if self.redline else f"From {self.old.name} to {self.new.name}"

    @property
    def summary(self) -> str:
        if not self.edits:
            return "No edit."
        count = f"{len(self.edits):,} edit{'' if len(self.edits) == 1 else 's'}"
        if not self.marked:
            return f"{count}."
        parameters = sum(edit.parameter_change for edit in self.edits)
        return f"{count}: {parameters:,} to parameters, {len(self.edits) - parameters:,} other."

    @property
    def sections(self) -> list[tuple[str, list[Edit]]]:
        return [
            (name or _NO_SECTION, list(edits)) for name, edits in groupby(self.edits, key=lambda edit: edit.section)
        ]

    def to_json(self) -> dict[str, object]:
        files = str(self.old), str(self.new)
        edits = [edit.to_json(files) for edit in self.edits]
        return {"edits": edits, "warnings": list(self.warnings), "set_aside": asdict(self.set_aside)}


def as_text(comparison: Comparison) -> str:
    lines = []
    for name, edits in comparison.sections:
        lines.append(name)
        for edit in edits:
            lines += _edit_lines(edit)
        lines.append("")
    if set_aside := str(comparison.set_aside):
        lines.append(set_aside)
    return "\n".join([*lines, comparison.summary])


def _edit_lines(edit: Edit) -> Iterator[str]:
    kind = f"{edit.kind} (parameter)" if edit.parameter_change else edit.kind
    places = " -> ".join(dict.fromkeys(str(side.place) for side in (edit.old, edit.new) if side))
    yield "  " + ", ".join(filter(None, [kind, places, _label(edit)]))
    if not (edit.old and edit.new):
        yield f"    {'+' if edit.new else '-'} {edit.either.text}"
    elif edit.kind == "changed":
        yield f"    - {_word_diff(edit.old, '[-', '-]')}"
        yield f"    + {_word_diff(edit.new, '{+', '+}')}"
    else:
        yield f"    = {_word_diff(edit.new, '', '')}"
        if edit.old.section != edit.section:
            yield f"      from {edit.old.section or _NO_SECTION}"


def _label(edit: Edit, max_length: int = _MAX_LABEL_LENGTH) -> str:
    """Return the labels of a cell's row and column."""
    labels = [label for label in (edit.row, edit.column) if label and label != edit.either.text]
    return " · ".join(label if len(label) <= max_length else label[: max_length - 1] + "…" for label in labels)


def _word_diff(side: EditSide, opens: str, closes: str) -> str:
    """Return a text with its changes marked as `git diff --word-diff` marks them, and long stretches cut short."""
    pieces = side.pieces
    for index, piece in enumerate(pieces):
        if index % 2:
            pieces[index] = opens + piece + closes
        elif len(piece) > 2 * _CONTEXT:
            head = piece[:_CONTEXT].rpartition(" ")[0] + " " if index or len(pieces) == 1 else ""
            tail = " " + piece[-_CONTEXT:].partition(" ")[2] if index < len(pieces) - 1 else ""
            pieces[index] = f"{head}…{tail}"
    return "".join(pieces)


def as_html(comparison: Comparison) -> str:
    from jinja2 import Template

    def link(file: Path, side: EditSide) -> str:
        return file.resolve().as_uri() + (f"#page={side.place.page}" if side.place.page else "")

    source = Path(__file__).with_name("report.html").read_text("utf-8")
    template = Template(source, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    return str(template.render(comparison=comparison, link=link, label=_label))
