"""Open findings beside their sources, and the entries in corrections.toml that settle them."""

import json
import os
from collections.abc import Sequence
from pathlib import Path

from borsa_rules.extract.source_file import SourceFile
from borsa_rules.model.corrections import FORMAT, Corrections
from borsa_rules.model.document import Document, Table, Text
from borsa_rules.model.errors import InputError
from borsa_rules.model.finding import Finding
from borsa_rules.model.source import Source
from borsa_rules.normalize.outline.correct import matches
from borsa_rules.pipeline.reading import document_paths
from borsa_rules.pipeline.settings import read_texts

_MISREAD = ("fused_value", "unreadable_value", "impossible_value", "conflicting_values")
_LONGEST_QUOTE = 300


class Review:
    def __init__(self, out: Path, paths: Sequence[Path]) -> None:
        try:
            self.findings = [Finding.from_json(one) for one in json.loads((out / "findings.json").read_bytes())]
            self._documents = json.loads((out / "pack.json").read_bytes())["documents"]
        except FileNotFoundError as error:
            raise InputError(f"{error.filename}: not there; run `borsa-rules build` first") from None
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise InputError(
                f"{out}: findings.json or pack.json is damaged ({error}); run `borsa-rules build`"
            ) from None
        self._paths = {SourceFile.open(path).sha256: path for path, _ in document_paths(paths, out)}
        self._read: dict[str, Document] = {}

    def quote(self, source: Source) -> str:
        """The row or paragraph if the file is at hand, else the printed value."""
        document = self._document(source)
        for block in document.blocks if document else ():
            for row in block.rows if isinstance(block, Table) else [[block]]:
                if any(_is_at(text, source) for text in row):
                    quoted = " | ".join(_redline(text) for text in dict.fromkeys(row))
                    return quoted if len(quoted) <= _LONGEST_QUOTE else f"{quoted[:_LONGEST_QUOTE]}… ({source.printed})"
        return source.printed or ""

    def entries(self, finding: Finding) -> list[str]:
        """What to fill in, the likeliest remedy first."""
        first = finding.sources[0] if finding.sources else Source("")
        file = f"file = {_string(self._sha256(first))}"
        if finding.code in ("undated_document", "unreadable_version"):
            field = "effective = YYYY-MM-DD" if finding.code == "undated_document" else 'version = ""'
            return [_entry("dating", [file, field])]
        misread = finding.sources if finding.code in _MISREAD else ()
        return [self._correction(source) for source in misread] or [acceptance(finding.id, "", "", None)]

    def _correction(self, source: Source) -> str:
        place, printed = source.place, (source.printed or "").removesuffix("…")
        fields = [
            f"file = {_string(self._sha256(source))}",
            f"line = {place.line}" if place.line else f"page = {place.page}",
        ]
        document = self._document(source)
        rivals = matches(document, place.line, place.page, printed) if document else []
        if len(rivals) > 1:
            fields += [f"occurrence = {number}" for number, text in enumerate(rivals, 1) if _is_at(text, source)][:1]
        return _entry("correction", [*fields, f"printed = {_string(printed)}", f"reading = {_string(printed)}"])

    def _sha256(self, source: Source) -> str:
        held = [one for one in self._documents if one["id"] == source.document]
        return str(next((one["sha256"] for one in held if source.language in (None, *one["languages"])), ""))

    def _document(self, source: Source) -> Document | None:
        sha256 = self._sha256(source)
        if sha256 in self._paths and sha256 not in self._read:
            self._read[sha256] = SourceFile.open(self._paths[sha256]).read()
        return self._read.get(sha256)


def acceptance(finding: str, reason: str, labelled_by: str, use: str | None) -> str:
    return _entry(
        "acceptance",
        [f"finding = {_string(finding)}", *[f"use = {_string(use or '')}"] * bool(use)],
        reason,
        labelled_by,
    )


def append(path: Path, entries: Sequence[str]) -> None:
    """Adds entries to a corrections file, which is left as it was unless the result is sound."""
    existing = read_texts([path])
    text = "\n\n".join([existing[0][1].rstrip() if existing else f"format = {FORMAT}", *entries]) + "\n"
    Corrections.parse([(str(path), text)])
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_text(text, "utf-8")
        draft.replace(path.resolve())
    except OSError as error:
        draft.unlink(missing_ok=True)
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _entry(kind: str, fields: list[str], reason: str = "", labelled_by: str = "") -> str:
    return "\n".join([f"[[{kind}]]", *fields, f"reason = {_string(reason)}", f"labelled_by = {_string(labelled_by)}"])


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _is_at(text: Text, source: Source) -> bool:
    return Source(source.document, place=text.place).to_json() == Source(source.document, place=source.place).to_json()


def _redline(text: Text) -> str:
    return " ".join(
        "".join(f"~~{run.text}~~" if run.struck else run.text for run in text.runs).replace("~~~~", "").split()
    )
