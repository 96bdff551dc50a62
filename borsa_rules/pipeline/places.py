"""Where a build's inputs are. This is all that a build with nothing new needs, so it imports nothing slow."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from os.path import isdir, lexists
from pathlib import Path

from borsa_rules.extract.wrappers.members import wrapper_of
from borsa_rules.model.errors import InputError
from borsa_rules.publish.landing.manifest import MANIFEST

SOURCES = Path("sources")
CORRECTIONS = SOURCES / "corrections.toml"
CATALOG = SOURCES / "catalog.toml"
CHANGESETS = SOURCES / "changesets"
PACKAGE = Path(__file__).parents[1]
SHIPPED = PACKAGE / "shipped"
RECORDS = "records"
_HOUSEKEEPING = (".git", ".gitignore", ".gitkeep", ".gitattributes", ".DS_Store")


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


def document_paths(
    paths: Sequence[Path], out: Path | None = None, say: Callable[[str], None] = lambda message: None
) -> Iterator[tuple[Path, bool]]:
    """Yield each file but the settings, and whether it was named itself. `say` is told of the hidden files."""
    settings = SettingsFiles.of(paths)
    own = {*settings.catalogs, *settings.lexicons, *settings.corrections, *settings.changesets}
    for path in paths or default_paths():
        if not (lexists(path) or wrapper_of(path)):
            raise InputError(f"{path}: no such file or folder")
        if not isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
            yield path, True
            continue
        hidden: list[Path] = []
        seen = {path.resolve(), *([out.resolve()] if out else [])}
        yield from ((found, False) for found in _files_under(path, seen, hidden) if found not in own)
        if hidden:
            say(f"skipped as hidden: {', '.join(map(str, hidden))}")


def _files_under(folder: Path, seen: set[Path], hidden: list[Path]) -> Iterator[Path]:
    """Yield the files under a folder. A folder that cannot be listed is yielded too, so that it gets its error."""
    try:
        entries = sorted(folder.iterdir())
    except OSError:
        yield folder
        return
    for entry in entries:
        if entry.name.startswith((".", "~$")):
            hidden += [] if entry.name in _HOUSEKEEPING else [entry]
        elif not isdir(entry):  # noqa: PTH112
            yield entry
        # What a build wrote is no source, though its pages quote Notices.
        elif entry.resolve() not in seen and not lexists(entry / MANIFEST):
            seen.add(entry.resolve())
            yield from _files_under(entry, seen, hidden)
