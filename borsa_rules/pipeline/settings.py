"""Loads a build's settings: the catalogue, the lexicon, corrections and changesets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from borsa_rules.extract.encoding import decode
from borsa_rules.model.additions import parse_catalog
from borsa_rules.model.catalog import Catalog, using
from borsa_rules.model.changeset_file import ChangesetFile
from borsa_rules.model.corrections import Corrections
from borsa_rules.model.errors import InputError
from borsa_rules.normalize import Lexicon
from borsa_rules.pipeline.changesets import parse_changesets
from borsa_rules.pipeline.digests import package_digest
from borsa_rules.pipeline.input_paths import SettingsFiles


@dataclass(frozen=True)
class Settings:
    catalog: Catalog
    lexicon: Lexicon
    corrections: Corrections
    changesets: tuple[ChangesetFile, ...] = ()

    @classmethod
    def load(
        cls, paths: Sequence[Path], *, corrected: bool = True, unsaved: Mapping[Path, str] | None = None
    ) -> "Settings":
        """Read the settings in `sources/` and in the folders in `paths`. Texts in `unsaved` override files on disk."""
        files, catalog = SettingsFiles.of(paths), load_catalog(paths, unsaved)
        corrections = read_texts(files.corrections, unsaved) if corrected else []
        pending = [path for path in unsaved or () if path.suffix == ".json"]
        changesets = read_texts([*files.changesets, *pending], unsaved) if corrected else []
        with using(catalog):
            lexicon = _lexicon(tuple(read_texts(files.lexicons, unsaved)), catalog)
            return cls(catalog, lexicon, Corrections.parse(corrections), parse_changesets(changesets))

    def read_with(self, sha256: str) -> dict[str, str]:
        """Return hashes of the parser's code, the lexicon and a file's corrections. A change makes its record stale."""
        return {
            "reader": package_digest("model", "extract", "normalize"),
            "lexicon": self.lexicon.digest,
            "corrections": self.corrections.of_file(sha256).digest,
        }


# Indexing a lexicon is slow, and an approval or a review loads the settings many times.
@lru_cache(maxsize=4)
def _lexicon(additions: tuple[tuple[str, str], ...], _catalog: Catalog) -> Lexicon:
    return Lexicon(additions)


def load_catalog(paths: Sequence[Path], unsaved: Mapping[Path, str] | None = None) -> Catalog:
    """Return the package's catalogue, with the additions in `sources/` and in the folders in `paths`."""
    return parse_catalog(read_texts(SettingsFiles.of(paths).catalogs, unsaved))


def read_texts(paths: Sequence[Path], unsaved: Mapping[Path, str] | None = None) -> list[tuple[str, str]]:
    """Return the name and text of each file that exists, once. A text in `unsaved` takes the place of its file."""
    pending = {path.resolve(): text for path, text in (unsaved or {}).items()}
    texts = {}
    for path in paths:
        try:
            if path.resolve() in pending:
                texts[path.resolve()] = (str(path), pending[path.resolve()])
            elif path.is_file():
                texts[path.resolve()] = (str(path), decode(path.read_bytes(), str(path)))
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    return list(texts.values())
