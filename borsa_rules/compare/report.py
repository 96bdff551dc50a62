"""Edits for people: as text for a terminal, and as one HTML file with old beside new."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from itertools import groupby
from pathlib import Path

from borsa_rules.compare.edit import Edit, EditSide, SetAside

_CONTEXT = 60  # Characters kept on each side of a change, in a terminal.
_LONGEST_LABEL = 70
_OPENING = "Before the first heading"


@dataclass(frozen=True)
class Comparison:
    """For a redline, `old` and `new` are one file. `marked`: the files are Borsa's, so parameter changes are known."""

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
        parameters = sum(edit.parameter_change for edit in self.edits)
        return (
            f"{count}: {parameters:,} to parameters, {len(self.edits) - parameters:,} other."
            if self.marked
            else f"{count}."
        )

    @property
    def sections(self) -> list[tuple[str, list[Edit]]]:
        return [(name or _OPENING, list(edits)) for name, edits in groupby(self.edits, key=lambda edit: edit.section)]

    def to_json(self) -> dict[str, object]:
        files = str(self.old), str(self.new)
        edits = [edit.to_json(files) for edit in self.edits]
        return {"edits": edits, "warnings": list(self.warnings), "set_aside": asdict(self.set_aside)}


def as_text(comparison: Comparison) -> str:
    lines = []
    for name, edits in comparison.sections:
        lines.append(name)
        for edit in edits:
            places = " -> ".join(dict.fromkeys(str(side.place) for side in (edit.old, edit.new) if side))
            about = [edit.kind + (" (parameter)" if edit.parameter_change else ""), places, _label(edit)]
            lines.append("  " + ", ".join(filter(None, about)))
            if edit.kind == "moved" and edit.old:
                lines.append(f"    = {_marked(edit.either, '', '')}")
                lines += [f"      from {edit.old.section or _OPENING}"] if edit.old.section != edit.section else []
                continue
            for sign, side, opens, closes in (("-", edit.old, "[-", "-]"), ("+", edit.new, "{+", "+}")):
                if side:
                    lines.append(f"    {sign} {_marked(side, opens, closes) if edit.kind == 'changed' else side.text}")
        lines.append("")
    return "\n".join([*lines, *filter(None, [str(comparison.set_aside)]), comparison.summary])


def _label(edit: Edit, longest: int = _LONGEST_LABEL) -> str:
    labels = [label for label in (edit.row, edit.column) if label and label != edit.either.text]
    return " · ".join(label if len(label) <= longest else label[: longest - 1] + "…" for label in labels)


def _marked(side: EditSide, opens: str, closes: str) -> str:
    """As `git diff --word-diff` marks words, with long unchanged stretches cut short."""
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
