"""Finds a build's input files. It must import nothing slow, because even a build that is skipped loads it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from os.path import lexists
from pathlib import Path

from borsa_rules.extract.wrappers.members import wrapper_of
from borsa_rules.model.errors import InputError
from borsa_rules.publish.atomic_write.manifest import MANIFEST

SOURCES = Path("sources")
CORRECTIONS = SOURCES / "corrections.toml"
CATALOG = SOURCES / "catalog.toml"
CHANGESETS = SOURCES / "changesets"
EXPECTATIONS = SOURCES / "expectations"
PACKAGE = Path(__file__).parents[1]
SHIPPED = PACKAGE / "shipped"
RECORDS = "records"
_HIDDEN_PREFIXES = (".", "~$")
_HOUSEKEEPING = (".git", ".gitignore", ".gitkeep", ".gitattributes", ".DS_Store")


@dataclass(frozen=True)
class SettingsFiles:
    """The paths of the settings files in `sources/` and in each folder that the user gave. They need not exist."""

    catalogs: list[Path]
    lexicons: list[Path]
    corrections: list[Path]
    changesets: list[Path]
    suites: list[Path]

    @classmethod
    def of(cls, paths: Sequence[Path]) -> "SettingsFiles":
        files = cls([], [], [shipped_corrections()], [], [])
        for folder in dict.fromkeys([SOURCES, *sorted(filter(Path.is_dir, paths))]):
            files.catalogs.append(folder / CATALOG.name)
            files.lexicons.extend([folder / "lexicon.toml", *sorted(folder.glob("lexicon/*.toml"))])
            files.corrections.append(folder / CORRECTIONS.name)
            files.changesets.extend(_json_files(folder / CHANGESETS.name))
            # A broken symlink is not listed as a suite, so it is treated as a document and reported as unreadable.
            files.suites.extend(filter(Path.is_file, _json_files(folder / EXPECTATIONS.name)))
        return files

    def groups(self) -> list[list[Path]]:
        return [self.catalogs, self.lexicons, self.corrections, self.changesets, self.suites]


def _json_files(folder: Path) -> list[Path]:
    visible = (path for path in sorted(folder.glob("*")) if not path.name.startswith(_HIDDEN_PREFIXES))
    return [path for path in visible if path.suffix.lower() == ".json"]


def default_paths() -> list[Path]:
    return [SOURCES] if SOURCES.is_dir() else []


def shipped_corrections() -> Path:
    """Return the path of the shipped corrections.toml: in `shipped/` in a wheel, and in `sources/` in a checkout."""
    packaged = SHIPPED / CORRECTIONS.name
    return packaged if packaged.exists() else PACKAGE.parent / CORRECTIONS


def document_paths(
    paths: Sequence[Path], out: Path | None = None, say: Callable[[str], None] = lambda message: None
) -> Iterator[tuple[Path, bool]]:
    """Yield each input file, and whether it is itself in `paths`. Settings are skipped; `say` reports hidden files."""
    settings = {file for group in SettingsFiles.of(paths).groups() for file in group}
    for path in paths or default_paths():
        if not (lexists(path) or wrapper_of(path)):
            raise InputError(f"{path}: no such file or folder")
        if not _is_folder(path):
            yield path, True
            continue
        hidden: list[Path] = []
        seen = {path.resolve(), *([out.resolve()] if out else [])}
        yield from ((file, False) for file in _files_under(path, seen, hidden) if file not in settings)
        if hidden:
            say(f"skipped as hidden: {', '.join(map(str, hidden))}")


def _files_under(folder: Path, seen: set[Path], hidden: list[Path]) -> Iterator[Path]:
    """Yield the files under a folder. A folder that cannot be listed is yielded too, so that the error is reported."""
    try:
        entries = sorted(folder.iterdir())
    except OSError:
        yield folder
        return
    for entry in entries:
        if entry.name in _HOUSEKEEPING:
            continue
        if entry.name.startswith(_HIDDEN_PREFIXES):
            hidden.append(entry)
        elif not _is_folder(entry):
            yield entry
        # An output folder is skipped, because its pages quote Notices and would be read as documents.
        elif entry.resolve() not in seen and not lexists(entry / MANIFEST):
            seen.add(entry.resolve())
            yield from _files_under(entry, seen, hidden)


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:  # The name may be too long.
        return False
