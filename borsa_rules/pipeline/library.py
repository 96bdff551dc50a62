"""The records that make up a history: those shipped, those of earlier builds, and those just read."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from borsa_rules.model.errors import InputError
from borsa_rules.model.finding import Finding
from borsa_rules.model.record import Record
from borsa_rules.model.source import Source
from borsa_rules.pipeline.settings import Settings

RECORDS = "records"


def load_records(folder: Path) -> list[Record]:
    try:
        paths = sorted(
            path for path in folder.glob("*.json") if path.name.startswith(("guide-", "eurotlx-guide-", "notice-"))
        )
        return [Record.loads(path.read_bytes(), str(path)) for path in paths]
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be read: {error.strerror}") from None


def replacing(earlier: Sequence[Record], later: Sequence[Record]) -> list[Record]:
    """A document given again replaces its earlier reading. Its other language, in another file, stays."""
    return [one for one in earlier if not any(_same_text(one, other) for other in later)] + list(later)


def distinct(records: Sequence[Record]) -> tuple[list[Record], list[Finding]]:
    """Of two files with one document, the one read better; and a finding if they say different things."""
    kept: list[Record] = []
    findings = []
    for record in sorted(records, key=lambda one: (-len(one.languages), len(one.findings), one.sha256)):
        rival = next((one for one in kept if _same_text(one, record)), None)
        if rival is None:
            kept.append(record)
        elif not _claims(record) <= _claims(rival) or record.identity.effective != rival.identity.effective:
            used, unused = rival.sha256[:12], record.sha256[:12]
            message = f"Two files hold it and differ. The one whose SHA-256 starts {used} is used, not {unused}."
            findings.append(Finding("duplicate_document", message, (Source(record.identity.id),)))
    return kept, findings


def stale(records: Sequence[Record], settings: Settings, shaping: Sequence[str]) -> Iterator[Finding]:
    """Records whose files are not at hand, though what `shaping` names has changed since they were read."""
    for record in records:
        now = settings.read_with(record.sha256)
        if changed := [key for key in shaping if record.read_with.get(key, "") != now[key]]:
            digests = "-".join(now[key] or "none" for key in changed)
            message = f"Its {' and '.join(changed)} changed (to {digests}) after it was read."
            yield Finding("stale_record", message, (Source(record.identity.id),))


def _same_text(one: Record, other: Record) -> bool:
    shares_language = bool(set(one.languages) & set(other.languages))
    return one.sha256 == other.sha256 or (one.identity.id == other.identity.id and shares_language)


def _claims(record: Record) -> set[object]:
    return {(one.topic, one.scope, one.outcome, one.struck) for one in record.statements if not one.outcome.digest}
