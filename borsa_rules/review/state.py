"""Gathers the data that a review needs: the findings, the pack, the records, and the original files."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from pathlib import Path

from borsa_rules.extract.files_at_hand import FilesAtHand
from borsa_rules.extract.source_file import SourceFile
from borsa_rules.extract.wrappers.members import members_of
from borsa_rules.history.pack_rules import Json, PackRule
from borsa_rules.model.alignment import equal_pairs, with_even_gaps
from borsa_rules.model.doubt import Doubt
from borsa_rules.model.errors import InputError
from borsa_rules.model.finding import Finding, Withheld
from borsa_rules.model.grouping import grouped
from borsa_rules.model.record import Record
from borsa_rules.model.scope import Scope
from borsa_rules.model.source import Source
from borsa_rules.normalize import Lexicon
from borsa_rules.pipeline.input_paths import RECORDS, SHIPPED, document_paths
from borsa_rules.pipeline.library import load_records, merged_records
from borsa_rules.pipeline.settings import Settings
from borsa_rules.review.originals import CitedText, Originals


@dataclass
class ReviewState:
    """The result of a build or a draft, with the look-ups that are needed to explain its findings."""

    findings: Sequence[Finding]
    pack: Json
    records: Sequence[Record]
    lexicon: Lexicon
    originals: Originals
    _scopes: dict[str, Scope] = field(default_factory=dict, kw_only=True)

    @classmethod
    def of_last_build(cls, out: Path, paths: Sequence[Path]) -> "ReviewState":
        lexicon = Settings.load(paths, corrected=False).lexicon
        try:
            findings = [Finding.from_json(finding) for finding in json.loads((out / "findings.json").read_bytes())]
            pack = json.loads((out / "pack.json").read_bytes())
            in_pack = {document["sha256"] for document in pack["documents"]}
        except FileNotFoundError as error:
            raise InputError(f"{error.filename}: not there; run `borsa-rules build` first") from None
        except (OSError, ValueError, LookupError, TypeError) as error:
            advice = "run `borsa-rules build`"
            raise InputError(f"{out}: findings.json or pack.json is damaged ({error}); {advice}") from None
        records = merged_records(load_records(SHIPPED / RECORDS), load_records(out / RECORDS))
        records = [record for record in records if record.sha256 in in_pack]
        return cls(findings, pack, records, lexicon, Originals(_files_at_hand(paths, out)))

    @property
    def open_findings(self) -> list[Finding]:
        """The open findings, errors first, since settling an error may change a warning and void its acceptance."""
        findings = [finding for finding in self.findings if finding.is_open]
        return sorted(findings, key=lambda finding: finding.severity != "error")

    @property
    def open_findings_by_id(self) -> dict[str, Finding]:
        return {finding.id: finding for finding in self.open_findings}

    def document_of(self, finding: Finding) -> str | None:
        """Return the id of the document that a finding is about, if there is a record of it to review."""
        return finding.sources[0].document if finding.sources and self.record(finding.sources[0]) else None

    def record(self, source: Source) -> Record | None:
        for record in self.records:
            if record.identity.id == source.document and source.language in (None, *record.languages):
                return record
        return None

    def sha256(self, source: Source) -> str:
        record = self.record(source)
        return record.sha256 if record else ""

    def cited_text(self, source: Source) -> CitedText | None:
        return self.originals.cited_text(self.sha256(source), source)

    def doubts(self, source: Source) -> list[Doubt]:
        """Return the parser's doubts about the text that a source cites."""
        record = self.record(source)
        return [doubt for doubt in record.doubts if doubt.source.to_json() == source.to_json()] if record else []

    def rules_before(self, answer: Withheld) -> list[PackRule]:
        """Return the rules in force for some cases on the day before they were withheld, the most specific first."""
        day = (max(answer.since, date.min + timedelta(days=1)) - timedelta(days=1)).isoformat()
        entries = self._pack_entries.get((answer.parameter, answer.market), ())
        in_force = [entry for entry in entries if entry["valid_from"] <= day <= (entry["valid_to"] or day)]
        rules = [PackRule.read(entry, self._scopes) for entry in in_force if not entry.get("adjusts")]
        applying = []
        for rule in sorted(rules, key=lambda rule: rule.precedence):
            is_exception_for_isin = "isin" in rule.scope and "isin" not in answer.scope
            if rule.scope.overlaps(answer.scope) and not is_exception_for_isin:
                applying.append(rule)
                if answer.scope.within(rule.scope):
                    break
        return applying

    def in_other_language(self, sources: Sequence[Source]) -> list[Source]:
        """Return the same figures in the document's other language, which are found by aligning their digits."""
        cited = [source.to_json() for source in sources]
        translations = []
        for document, language in dict.fromkeys((source.document, source.language) for source in sources):
            other_language = "en" if language == "it" else "it"
            pairs = _aligned(self._figures(document, language), self._figures(document, other_language))
            translations += [translation for source, translation in pairs if source.to_json() in cited]
        return translations

    def _figures(self, document: str, language: str | None) -> list[Source]:
        """Return the source of each figure in one language of a document, in reading order."""
        record = self.record(Source(document, language))
        if record is None:
            return []
        placed = [(statement.block, statement.sources[0]) for statement in record.statements]
        placed += [(doubt.block, doubt.source) for doubt in record.doubts if doubt.new or doubt.old]
        placed.sort(key=lambda pair: (pair[0], pair[1].place.line or pair[1].place.page or 0, pair[1].place.box or ()))
        return list(dict.fromkeys(source for _, source in placed if source.language == language))

    @cached_property
    def _pack_entries(self) -> dict[tuple[str, str], list[Json]]:
        return grouped(self.pack["rules"], lambda entry: (entry["parameter"], entry["market"]))


def _files_at_hand(paths: Sequence[Path], out: Path) -> FilesAtHand:
    files = FilesAtHand()
    for path, is_named in document_paths(paths, out):
        for member in members_of(path, is_named=is_named):
            # A file that cannot be opened has a finding of its own, which must still be shown.
            with suppress(InputError):
                files.add(SourceFile.of(member))
    return files


def _aligned(left: Sequence[Source], right: Sequence[Source]) -> list[tuple[Source, Source]]:
    """Pair the figures that have the same digits. Pair those in between by position, if both sides have as many."""
    equal = equal_pairs(list(map(_digits, left)), list(map(_digits, right)))
    return [(left[i], right[j]) for i, j in with_even_gaps(equal, len(left), len(right))]


def _digits(source: Source) -> str:
    return re.sub(r"\D", "", source.printed or "")
