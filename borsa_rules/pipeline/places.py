"""Where a build's inputs are. This is all that a build with nothing new needs, so it imports nothing slow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from borsa_rules.model.errors import InputError
from borsa_rules.publish.landing.manifest import MANIFEST

SOURCES = Path("sources")
CORRECTIONS = SOURCES / "corrections.toml"
CATALOG = SOURCES / "catalog.toml"
CHANGESETS = SOURCES / "changesets"
PACKAGE = Path(__file__).parents[1]
SHIPPED = PACKAGE / "shipped"
RECORDS = "records"
_SUFFIXES = (".pdf", ".txt", ".md")


@dataclass(frozen=True)
class SettingsFiles:
    """Those of `sources/`, and of each folder that is named. They need not exist."""

    catalogs: list[Path]
    lexicons: list[Path]
    corrections: list[Path]
    changesets: list[Path]

    @classmethod
    def of(cls, paths: Sequence[Path]) -> "SettingsFiles":
        folders = list(dict.fromkeys([SOURCES, *sorted(path for path in paths if path.is_dir())]))
        return cls(
            [folder / CATALOG.name for folder in folders],
            [file for folder in folders for file in [folder / "lexicon.toml", *sorted(folder.glob("lexicon/*.toml"))]],
            [shipped_corrections(), *(folder / CORRECTIONS.name for folder in folders)],
            [
                file
                for folder in folders
                for file in sorted((folder / CHANGESETS.name).glob("*"))
                if _is_changeset(file)
            ],
        )


def _is_changeset(path: Path) -> bool:
    return path.suffix.lower() == ".json" and not path.name.startswith((".", "~$"))


def default_paths() -> list[Path]:
    return [SOURCES] if SOURCES.is_dir() else []


def shipped_corrections() -> Path:
    """The wheel holds a copy of the checkout's file."""
    packaged = SHIPPED / CORRECTIONS.name
    return packaged if packaged.exists() else PACKAGE.parent / CORRECTIONS


def document_paths(paths: Sequence[Path], out: Path | None = None) -> Iterator[tuple[Path, bool]]:
    """Each file, and whether it was named itself rather than found in a folder."""
    for path in paths or default_paths():
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")
        if not path.is_dir():
            yield path, True
            continue
        # What a build wrote is no source, though its pages quote Notices.
        outputs = {manifest.parent.resolve() for manifest in path.rglob(MANIFEST)} | ({out.resolve()} if out else set())
        outputs.discard(path.resolve())
        for found in sorted(path.rglob("*")):
            hidden = any(part.startswith((".", "~$")) for part in found.relative_to(path).parts)
            is_document = found.suffix.lower() in _SUFFIXES and found.is_file() and not hidden
            if is_document and outputs.isdisjoint(found.resolve().parents):
                yield found, False
