"""Lists the documents in a file, however they are wrapped. Their paths have the form `mail.eml/notice.pdf`."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from os.path import isfile, lexists
from pathlib import Path

from borsa_rules.extract.formats import Foreign, Readable, format_of
from borsa_rules.extract.limits import MAX_BYTES, MAX_WRAPPER_DEPTH, RefusalError
from borsa_rules.extract.wrappers.contents import Allowance, Content, in_archive, in_mail, in_pdf, in_signed_file
from borsa_rules.model.errors import InputError

_OPENERS = {Readable.ARCHIVE: in_archive, Readable.MAIL: in_mail, Readable.SIGNED: in_signed_file}


@dataclass(frozen=True)
class Member:
    """A PDF or a transcript; or, with `fault`, a file that is not read."""

    path: Path
    data: bytes = b""
    is_pdf: bool = False
    fault: str | None = None
    # Whether a file that is not read could be a Notice, so that a person must look.
    matters: bool = True
    is_signed: bool = False


def members_of(path: Path, *, is_named: bool) -> tuple[Member, ...]:
    """Return the file itself, or all that it holds. A PDF comes before the files attached to it."""
    if wrapper := wrapper_of(path):
        held = members_of(wrapper, is_named=is_named)
        own = tuple(member for member in held if member.path.is_relative_to(path))
        return own or (Member(path, fault=f"{wrapper} holds no such file"),)
    try:
        found = path.stat()
        if not path.is_file():
            return (Member(path, fault="it is not an ordinary file"),)
        return _members(path, path.absolute(), is_named, (found.st_mtime_ns, found.st_ctime_ns, found.st_size))
    except OSError as error:
        return (Member(path, fault=f"cannot be read: {error.strerror}"),)


# The members of a wrapper are asked for one by one, and it is unpacked only once for all of them.
@lru_cache(maxsize=1)
def _members(path: Path, absolute: Path, is_named: bool, state: tuple[int, int, int]) -> tuple[Member, ...]:
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        kind = format_of(path, data[:4096], is_named=is_named)
        matters = not isinstance(kind, Foreign) or kind.may_be_a_notice
        return (Member(path, fault=f"larger than the limit of {MAX_BYTES // 2**20} MB", matters=matters),)
    return tuple(_opened(path, data, Allowance(), 0, is_named=is_named))


def _opened(path: Path, data: bytes, allowance: Allowance, depth: int, *, is_named: bool = False) -> list[Member]:
    kind = format_of(path, data, is_named=is_named)
    if isinstance(kind, Foreign):
        return [Member(path, fault=kind.reason, matters=kind.may_be_a_notice)]
    if not data.strip():
        return [Member(path, fault="the file is empty")]
    if kind is Readable.TRANSCRIPT:
        return [Member(path, data)]
    try:
        contents = in_pdf(path, data, allowance) if kind is Readable.PDF else _OPENERS[kind](path, data, allowance)
        inner = list(_each_opened(path, contents, allowance, depth + 1))
    except RefusalError as error:
        # One refusal stands for the whole file, once that has used up its allowance.
        if depth and min(allowance.members, allowance.size) < 0:
            raise
        return [Member(path, fault=str(error))]
    except InputError as error:
        return [Member(path, fault=str(error).removeprefix(f"{path}: "))]
    if kind is Readable.PDF:
        return [Member(path, data, is_pdf=True), *inner]
    if kind is Readable.SIGNED:
        return [replace(member, is_signed=True) for member in inner]
    return inner or [Member(path, fault="the archive is empty")]


def _each_opened(path: Path, contents: Iterable[Content], allowance: Allowance, depth: int) -> Iterator[Member]:
    taken: set[str] = set()
    for written, content in contents:
        if depth > MAX_WRAPPER_DEPTH:
            raise RefusalError(f"it is wrapped more than {MAX_WRAPPER_DEPTH} times; unpack it")
        name = _free_name(written, taken)
        if isinstance(content, str):
            yield Member(path / name, fault=content)
        elif name.startswith("__MACOSX/") or Path(name).name.startswith(("._", "~$")):
            yield Member(path / name, fault="it is a system's note on another file", matters=False)
        else:
            yield from _opened(path / name, content, allowance, depth)


def _free_name(written: str, taken: set[str]) -> str:
    """Return a name that stays under its wrapper's path, and that no other member has."""
    parts = [part for part in re.split(r"[/\\]", re.sub(r"[\x00-\x1f:]", "_", written)) if part.strip(". ")]
    plain = Path(*(part[-200:] for part in parts[-8:] or ["unnamed"]))
    name, count = plain, 1
    while name.as_posix() in taken:
        count += 1
        name = plain.with_stem(f"{plain.stem} ({count})")
    taken.add(name.as_posix())
    return name.as_posix()


def wrapper_of(path: Path) -> Path | None:
    """Return the file on disk that holds a member, or None if the path names no member."""
    # Unlike the methods of Path, these never raise, whatever a member's name is.
    return None if lexists(path) else next(filter(isfile, path.parents), None)
