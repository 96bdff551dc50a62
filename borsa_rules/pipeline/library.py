"""The records that make up a history: those shipped, those of earlier builds, and those just read."""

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
    """Return the records in a folder. Those of earlier releases are opened with the findings published beside them."""
    try:
        paths = sorted(
            path for path in folder.glob("*.json") if path.name.startswith(("guide-", "eurotlx-guide-", "notice-"))
        )
        reported = cache(lambda: last_findings(folder.parent))
        return [Record.loads(path.read_bytes(), str(path), reported) for path in paths]
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be read: {error.strerror}") from None


class _Shelf:
    """Finds the records that hold the same text as another: the same file, or one document in one language."""

    def __init__(self, records: Sequence[Record] = ()) -> None:
        self._by_key: dict[object, Record] = {}
        for record in records:
            self.add(record)

    def add(self, record: Record) -> None:
        self._by_key |= dict.fromkeys(self._keys(record), record)

    def rival(self, record: Record) -> Record | None:
        return next((self._by_key[key] for key in self._keys(record) if key in self._by_key), None)

    @staticmethod
    def _keys(record: Record) -> list[object]:
        return [record.sha256, *((record.identity.id, language) for language in record.languages)]


def replacing(earlier: Sequence[Record], later: Sequence[Record]) -> list[Record]:
    """A document given again replaces its earlier reading. Its other language, in another file, stays."""
    shelf = _Shelf(later)
    return [record for record in earlier if shelf.rival(record) is None] + list(later)


def overwritten(earlier: Sequence[Record], later: Sequence[Record]) -> Iterator[Finding]:
    """For each record that another file replaces, though that says something else."""
    shelf = _Shelf(later)
    for record in earlier:
        if (rival := shelf.rival(record)) and _differs(record, rival):
            yield _duplicate(rival, record)


def succeeding(earlier: Sequence[Record], later: Sequence[Record]) -> list[Record]:
    """The later ones, each keeping the finding that it has replaced another, for that one will be gone."""
    shelf = _Shelf(earlier)
    found = []
    for record in later:
        rival = shelf.rival(record)
        if rival is not None and rival is not record:
            told = [finding for finding in rival.findings if finding.code == Code.DUPLICATE_DOCUMENT]
            told = told if rival.sha256 == record.sha256 else list(overwritten([rival], [record]))
            record = replace(record, findings=[*record.findings, *told])
        found.append(record)
    return found


def distinct(records: Sequence[Record]) -> tuple[list[Record], list[Finding]]:
    """Of two files with one document, the one read better; and a finding if they say different things."""
    shelf, kept, findings = _Shelf(), [], []
    for record in sorted(records, key=_doubt):
        rival = shelf.rival(record)
        if rival is None:
            shelf.add(record)
            kept.append(record)
        elif _differs(record, rival):
            findings.append(_duplicate(rival, record))
    return kept, findings


def _doubt(record: Record) -> tuple[bool, int, int, str]:
    """A cover without its annex has no doubts, and must not be preferred for that."""
    flaws = [finding for finding in record.findings if finding.code != Code.DUPLICATE_DOCUMENT]
    return (
        not (record.statements or record.doubts),
        -len(record.languages),
        len(flaws) + len(record.doubts),
        record.sha256,
    )


def _duplicate(used: Record, unused: Record) -> Finding:
    digests = used.sha256[:12], unused.sha256[:12]
    message = "Two files hold it and differ. The one whose SHA-256 starts {} is used, not {}.".format(*digests)
    return Finding(Code.DUPLICATE_DOCUMENT, message, (Source(used.identity.id),), about=digests)


def _differs(lost: Record, kept: Record) -> bool:
    if lost.sha256 == kept.sha256:
        return False
    dates = [(record.identity.published, record.identity.effective) for record in (lost, kept)]
    redated = any(old and old != new for old, new in zip(*dates, strict=True))
    return redated or not _claims(lost) <= _claims(kept)


def stale(records: Sequence[Record], settings: Settings, shaping: Sequence[str]) -> Iterator[Finding]:
    """Records whose files are not at hand, though what `shaping` names has changed since they were read."""
    for record in (record for record in records if record.identity.nature != Nature.UNRELATED):
        now = settings.read_with(record.sha256)
        if changed := [key for key in shaping if record.read_with.get(key, "") != now[key]]:
            digests = "-".join(now[key] or "none" for key in changed)
            message = f"Its {' and '.join(changed)} changed (to {digests}) after it was read."
            yield Finding(Code.STALE_RECORD, message, (Source(record.identity.id),), about=(digests,))


def _claims(record: Record) -> set[object]:
    values = (found for found in record.statements if not found.outcome.digest and found.outcome != UNRESOLVED)
    references = {(reference.action, reference.number) for reference in record.references}
    return {(found.topic, found.scope, found.outcome, found.struck) for found in values} | references
