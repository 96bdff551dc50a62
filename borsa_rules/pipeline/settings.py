"""What shapes a reading besides the document: corrections, additions to the lexicon, and the reader's own code."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from borsa_rules.extract.encoding import decode
from borsa_rules.model.additions import load_additions
from borsa_rules.model.corrections import Corrections
from borsa_rules.model.errors import InputError
from borsa_rules.normalize import Lexicon

SOURCES = Path("sources")
CORRECTIONS = SOURCES / "corrections.toml"
CATALOG = SOURCES / "catalog.toml"
_PACKAGE = Path(__file__).parents[1]
SHIPPED = _PACKAGE / "shipped"


@dataclass(frozen=True)
class Settings:
    lexicon: Lexicon
    corrections: Corrections

    @classmethod
    def load(cls, paths: Sequence[Path], corrected: bool = True) -> "Settings":
        """From `sources/`, and from each folder that is named. Their catalogues hold for the whole process."""
        folders = list(dict.fromkeys([SOURCES, *sorted(path for path in paths if path.is_dir())]))
        additions = [
            file for folder in folders for file in [folder / "lexicon.toml", *sorted(folder.glob("lexicon/*.toml"))]
        ]
        load_additions(read_texts([folder / CATALOG.name for folder in folders]))
        corrections = [shipped_corrections(), *(folder / CORRECTIONS.name for folder in folders)] if corrected else []
        return cls(Lexicon(read_texts(additions)), Corrections.parse(read_texts(corrections)))

    def read_with(self, sha256: str) -> dict[str, str]:
        return {
            "reader": _reader_digest(),
            "lexicon": self.lexicon.digest,
            "corrections": self.corrections.of_file(sha256).digest,
        }


def shipped_corrections() -> Path:
    """The wheel holds a copy of the checkout's file."""
    packaged = SHIPPED / CORRECTIONS.name
    return packaged if packaged.exists() else _PACKAGE.parent / CORRECTIONS


def read_texts(paths: Sequence[Path]) -> list[tuple[str, str]]:
    """The name and text of each file that exists, once."""
    texts = {}
    for path in paths:
        try:
            if path.is_file():
                texts[path.resolve()] = (str(path), decode(path.read_bytes(), str(path)))
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    return list(texts.values())


@cache
def _reader_digest() -> str:
    digest = hashlib.sha256()
    for stage in ("model", "extract", "normalize"):
        for path in sorted((_PACKAGE / stage).rglob("*")):
            if path.suffix in (".py", ".toml"):
                digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
