"""Lists the documents in a file, however they are wrapped. Their paths have the form `mail.eml/notice.pdf`."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from os.path import isfile, lexists
from pathlib import Path

from borsa_rules.extract.formats import ReadableFormat, UnreadFormat, format_of
from borsa_rules.extract.limits import MAX_BYTES, MAX_WRAPPER_DEPTH, RefusalError
from borsa_rules.extract.wrappers.contents import (
    TOO_LARGE,
    Content,
    UnpackBudget,
    unpack_archive,
    unpack_mail,
    unpack_pdf,
    unpack_signed_file,
)
from borsa_rules.model.errors import InputError

_UNPACKERS: dict[ReadableFormat, Callable[[Path, bytes, UnpackBudget], Iterable[Content]]] = {
    ReadableFormat.ARCHIVE: unpack_archive,
    ReadableFormat.MAIL: unpack_mail,
    ReadableFormat.SIGNED: unpack_signed_file,
    ReadableFormat.PDF: unpack_pdf,
}


@dataclass(frozen=True)
class Member:
    """A PDF or a transcript. If `fault` is set, it is a file that is not read, and `fault` says why."""

    path: Path
    data: bytes = b""
    is_pdf: bool = False
    fault: str | None = None
    # Whether a file that is not read could be a Notice, so that a person must look.
    may_be_a_notice: bool = True
    is_signed: bool = False


def members_of(path: Path, *, is_named: bool) -> tuple[Member, ...]:
    """Return the file itself, or every file inside it if it is a wrapper. A PDF comes before its attachments."""
    if wrapper := wrapper_of(path):
        members = members_of(wrapper, is_named=is_named)
        inside = tuple(member for member in members if member.path.is_relative_to(path))
        return inside or (Member(path, fault=f"{wrapper} holds no such file"),)
    try:
        stat = path.stat()
        if not path.is_file():
            return (Member(path, fault="it is not an ordinary file"),)
        return _read_members(
            path, (path.absolute(), stat.st_mtime_ns, stat.st_ctime_ns, stat.st_size), is_named=is_named
        )
    except OSError as error:
        return (Member(path, fault=f"cannot be read: {error.strerror}"),)


# Callers ask for a wrapper's members one by one, so the cache saves unpacking it for each.
@lru_cache(maxsize=1)
def _read_members(path: Path, cache_key: tuple[Path, int, int, int], *, is_named: bool) -> tuple[Member, ...]:
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        kind = format_of(path, data[:4096], is_named=is_named)
        may_be_a_notice = not isinstance(kind, UnreadFormat) or kind.may_be_a_notice
        return (Member(path, fault=TOO_LARGE, may_be_a_notice=may_be_a_notice),)
    return tuple(_members_in(path, data, UnpackBudget(), 0, is_named=is_named))


def _members_in(
    path: Path, data: bytes, allowance: UnpackBudget, depth: int, *, is_named: bool = False
) -> list[Member]:
    kind = format_of(path, data, is_named=is_named)
    if isinstance(kind, UnreadFormat):
        return [Member(path, fault=kind.reason, may_be_a_notice=kind.may_be_a_notice)]
    if not data.strip():
        return [Member(path, fault="the file is empty")]
    if kind is ReadableFormat.TRANSCRIPT:
        return [Member(path, data)]
    try:
        contents = _UNPACKERS[kind](path, data, allowance)
        inner = list(_members_in_contents(path, contents, allowance, depth + 1))
    except RefusalError as error:
        # The allowance is for the outermost file, so that file is refused as a whole.
        if depth and allowance.is_exceeded:
            raise
        return [Member(path, fault=str(error))]
    except InputError as error:
        return [Member(path, fault=str(error).removeprefix(f"{path}: "))]
    return _with_wrapper(path, data, kind, inner)


def _with_wrapper(path: Path, data: bytes, kind: ReadableFormat, inner: list[Member]) -> list[Member]:
    """Return the members, after the wrapper itself if it is a PDF, an empty archive or a mail with no document."""
    if kind is ReadableFormat.PDF:
        return [Member(path, data, is_pdf=True), *inner]
    if kind is ReadableFormat.MAIL and not any(member.may_be_a_notice for member in inner):
        return [Member(path, fault="the mail has no document attached, and its own text is not read"), *inner]
    if kind is ReadableFormat.SIGNED:
        return [replace(member, is_signed=True) for member in inner]
    return inner or [Member(path, fault="the archive is empty")]


def _members_in_contents(
    path: Path, contents: Iterable[Content], allowance: UnpackBudget, depth: int
) -> Iterator[Member]:
    taken: set[str] = set()
    for stated_name, content in contents:
        if depth > MAX_WRAPPER_DEPTH:
            raise RefusalError(f"it is wrapped more than {MAX_WRAPPER_DEPTH} times; unpack it")
        name = _unique_name(stated_name, taken)
        if isinstance(content, str):
            yield Member(path / name, fault=content)
        elif name.startswith("__MACOSX/") or Path(name).name.startswith(("._", "~$")):
            yield Member(path / name, fault="it is a system's note on another file", may_be_a_notice=False)
        else:
            yield from _members_in(path / name, content, allowance, depth)


def _unique_name(stated_name: str, taken: set[str]) -> str:
    """Return a name that stays under its wrapper's path, and that no other member has."""
    parts = [part for part in re.split(r"[/\\]", re.sub(r"[\x00-\x1f:]", "_", stated_name)) if part.strip(". ")]
    safe = Path(*(part[-200:] for part in parts[-8:] or ["unnamed"]))
    name, count = safe, 1
    while name.as_posix() in taken:
        count += 1
        name = safe.with_stem(f"{safe.stem} ({count})")
    taken.add(name.as_posix())
    return name.as_posix()


def wrapper_of(path: Path) -> Path | None:
    """Return the file on disk that holds a member, or None if the path names no member."""
    # Unlike the methods of Path, these never raise, whatever a member's name is.
    return None if lexists(path) else next(filter(isfile, path.parents), None)
