"""Loads and merges the records of a history: those shipped, those of earlier builds, and those just read."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from borsa_rules.model.errors import InputError
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.outcome import UNRESOLVED
from borsa_rules.model.record import Nature, Record
from borsa_rules.model.source import Source
from borsa_rules.pipeline.former_ids import last_findings
from borsa_rules.pipeline.settings import Settings


def load_records(folder: Path) -> list[Record]:
    """Return the records in a folder. Converting one of format 1 also needs the findings.json in the parent folder."""
    try:
        paths = sorted(
            path for path in folder.glob("*.json") if path.name.startswith(("guide-", "eurotlx-guide-", "notice-"))
        )
        reported = cache(lambda: last_findings(folder.parent))
        return [Record.loads(path.read_bytes(), str(path), reported) for path in paths]
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be read: {error.strerror}") from None


class _RecordIndex:
    """Finds the duplicate of a record: one with the same file hash, or the same document id and a shared language."""

    def __init__(self, records: Sequence[Record] = ()) -> None:
        self._by_key: dict[object, Record] = {}
        for record in records:
            self.add(record)

    def add(self, record: Record) -> None:
        self._by_key |= dict.fromkeys(self._keys(record), record)

    def same_document(self, record: Record) -> Record | None:
        return next((self._by_key[key] for key in self._keys(record) if key in self._by_key), None)

    @staticmethod
    def _keys(record: Record) -> list[object]:
        return [record.sha256, *((record.identity.id, language) for language in record.languages)]


def merged_records(earlier: Sequence[Record], later: Sequence[Record]) -> list[Record]:
    """Return the earlier records that no later one replaces, followed by all the later records."""
    index = _RecordIndex(later)
    return [record for record in earlier if index.same_document(record) is None] + list(later)


def replacement_findings(earlier: Sequence[Record], later: Sequence[Record]) -> Iterator[Finding]:
    """Yield a finding for each earlier record that a later one replaces with different content."""
    index = _RecordIndex(later)
    for record in earlier:
        if (other := index.same_document(record)) and _content_differs(record, other):
            yield _duplicate_finding(other, record)


def with_replacement_findings(earlier: Sequence[Record], later: Sequence[Record]) -> list[Record]:
    """Return the later records, each with a finding if it replaces an earlier one with different content.

    The finding is stored in the record, because the record that it replaces will be gone by the next build.
    """
    index = _RecordIndex(earlier)
    records = []
    for record in later:
        replaced = index.same_document(record)
        if replaced is not None and replaced is not record:
            if replaced.sha256 == record.sha256:
                findings = [finding for finding in replaced.findings if finding.code == Code.DUPLICATE_DOCUMENT]
            else:
                findings = list(replacement_findings([replaced], [record]))
            record = replace(record, findings=[*record.findings, *findings])
        records.append(record)
    return records


def best_records(records: Sequence[Record]) -> tuple[list[Record], list[Finding]]:
    """Return the best record of each document, and a finding for each other record of it whose content differs."""
    index, kept, findings = _RecordIndex(), [], []
    for record in sorted(records, key=_preference):
        other = index.same_document(record)
        if other is None:
            index.add(record)
            kept.append(record)
        elif _content_differs(record, other):
            findings.append(_duplicate_finding(other, record))
    return kept, findings


def _preference(record: Record) -> tuple[bool, int, int, str]:
    """Return a sort key that puts the better record first: not empty, then more languages, then fewer problems."""
    flaws = [finding for finding in record.findings if finding.code != Code.DUPLICATE_DOCUMENT]
    return (
        not (record.statements or record.doubts),
        -len(record.languages),
        len(flaws) + len(record.doubts),
        record.sha256,
    )


def _duplicate_finding(used: Record, unused: Record) -> Finding:
    digests = used.sha256[:12], unused.sha256[:12]
    message = "Two files hold it and differ. The one whose SHA-256 starts {} is used, not {}.".format(*digests)
    return Finding(Code.DUPLICATE_DOCUMENT, message, (Source(used.identity.id),), about=digests)


def _content_differs(unused: Record, used: Record) -> bool:
    if unused.sha256 == used.sha256:
        return False
    dates = [(record.identity.published, record.identity.effective) for record in (unused, used)]
    redated = any(old and old != new for old, new in zip(*dates, strict=True))
    return redated or not _content(unused) <= _content(used)


def stale_findings(records: Sequence[Record], settings: Settings, shaping: Sequence[str]) -> Iterator[Finding]:
    """Yield a finding for each record that was read before a change to one of the settings named in `shaping`."""
    for record in records:
        if record.identity.nature == Nature.UNRELATED:
            continue
        now = settings.read_with(record.sha256)
        if changed := [key for key in shaping if record.read_with.get(key, "") != now[key]]:
            digests = "-".join(now[key] or "none" for key in changed)
            message = f"Its {' and '.join(changed)} changed (to {digests}) after it was read."
            yield Finding(Code.STALE_RECORD, message, (Source(record.identity.id),), about=(digests,))


def _content(record: Record) -> set[object]:
    """Return the values that a record states, and its references to other Notices."""
    content: set[object] = {(reference.action, reference.number) for reference in record.references}
    for statement in record.statements:
        if not statement.outcome.digest and statement.outcome != UNRESOLVED:
            content.add((statement.topic, statement.scope, statement.outcome, statement.struck))
    return content
