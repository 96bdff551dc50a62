"""What a review works from: the findings, the pack and the records behind them, and the documents at hand."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from difflib import SequenceMatcher
from functools import cached_property
from pathlib import Path

from borsa_rules.extract.source_file import SourceFile
from borsa_rules.extract.wrappers.members import members_of
from borsa_rules.history.pack_rules import Json, PackRule
from borsa_rules.model.doubt import Doubt
from borsa_rules.model.errors import InputError
from borsa_rules.model.finding import Finding, Withheld
from borsa_rules.model.record import Record
from borsa_rules.model.scope import Scope
from borsa_rules.model.source import Source
from borsa_rules.normalize import Lexicon
from borsa_rules.pipeline.library import load_records, replacing
from borsa_rules.pipeline.places import RECORDS, SHIPPED, document_paths
from borsa_rules.pipeline.settings import Settings
from borsa_rules.review.originals import CitedText, Originals


@dataclass
class ReviewState:
    findings: Sequence[Finding]
    pack: Json
    records: Sequence[Record]
    lexicon: Lexicon
    originals: Originals
    _scopes: dict[str, Scope] = field(default_factory=dict)

    @classmethod
    def published(cls, out: Path, paths: Sequence[Path]) -> "ReviewState":
        """As the last build left it."""
        lexicon = Settings.load(paths, corrected=False).lexicon
        try:
            findings = [Finding.from_json(finding) for finding in json.loads((out / "findings.json").read_bytes())]
            pack = json.loads((out / "pack.json").read_bytes())
            held = {document["sha256"] for document in pack["documents"]}
        except FileNotFoundError as error:
            raise InputError(f"{error.filename}: not there; run `borsa-rules build` first") from None
        except (OSError, ValueError, LookupError, TypeError) as error:
            advice = "run `borsa-rules build`"
            raise InputError(f"{out}: findings.json or pack.json is damaged ({error}); {advice}") from None
        records = replacing(load_records(SHIPPED / RECORDS), load_records(out / RECORDS))
        originals = Originals()
        originals.paths = _by_hash(paths, out)
        return cls(findings, pack, [record for record in records if record.sha256 in held], lexicon, originals)

    @property
    def open_findings(self) -> list[Finding]:
        """Errors come first: settling one often changes a warning, and an acceptance of that would lapse."""
        found = (finding for finding in self.findings if finding.is_open)
        return sorted(found, key=lambda finding: finding.severity != "error")

    def record(self, source: Source) -> Record | None:
        own = (record for record in self.records if record.identity.id == source.document)
        return next((record for record in own if source.language in (None, *record.languages)), None)

    def sha256(self, source: Source) -> str:
        record = self.record(source)
        return record.sha256 if record else ""

    def spot(self, source: Source) -> CitedText | None:
        return self.originals.spot(self.sha256(source), source)

    def doubts(self, source: Source) -> list[Doubt]:
        """Return what the parser made of a token that it did not use."""
        record = self.record(source)
        return [doubt for doubt in record.doubts if doubt.source.to_json() == source.to_json()] if record else []

    def held(self, answer: Withheld) -> list[PackRule]:
        """The rules that answered for these cases on the day before, the most specific first."""
        day = (max(answer.since, date.min + timedelta(days=1)) - timedelta(days=1)).isoformat()
        entries = self._entries.get((answer.parameter, answer.market), ())
        in_force = [entry for entry in entries if entry["valid_from"] <= day <= (entry["valid_to"] or day)]
        rules = [PackRule.read(entry, self._scopes) for entry in in_force if not entry.get("adjusts")]
        found = []
        for rule in sorted(rules, key=lambda rule: rule.precedence):
            if rule.scope.overlaps(answer.scope) and ("isin" in answer.scope or "isin" not in rule.scope):
                found.append(rule)
                if answer.scope.within(rule.scope):
                    break
        return found

    def twins(self, sources: Sequence[Source]) -> list[Source]:
        """The same figures in the other language, lined up by their digits."""
        found = []
        for document, language in dict.fromkeys((source.document, source.language) for source in sources):
            ours, theirs = (
                self._figures(document, language),
                self._figures(document, "en" if language == "it" else "it"),
            )
            cited = [source.to_json() for source in sources]
            matcher = SequenceMatcher(None, list(map(_digits, ours)), list(map(_digits, theirs)), autojunk=False)
            for _, start, end, their_start, their_end in matcher.get_opcodes():
                if end - start == their_end - their_start:
                    pairs = zip(ours[start:end], theirs[their_start:their_end], strict=True)
                    found += [twin for source, twin in pairs if source.to_json() in cited]
        return found

    def _figures(self, document: str, language: str | None) -> list[Source]:
        record = self.record(Source(document, language))
        placed = [(found.block, found.sources[0]) for found in (record.statements if record else ())]
        placed += [(doubt.block, doubt.source) for doubt in (record.doubts if record else ()) if doubt.new or doubt.old]
        placed.sort(key=lambda pair: (pair[0], pair[1].place.line or pair[1].place.page or 0, pair[1].place.box or ()))
        return list(dict.fromkeys(source for _, source in placed if source.language == language))

    @cached_property
    def _entries(self) -> dict[tuple[str, str], list[Json]]:
        entries: dict[tuple[str, str], list[Json]] = {}
        for entry in self.pack["rules"]:
            entries.setdefault((entry["parameter"], entry["market"]), []).append(entry)
        return entries


def _by_hash(paths: Sequence[Path], out: Path) -> dict[str, Path]:
    """A file that cannot be opened has a finding of its own, which must still be shown."""
    found = {}
    for path, named in document_paths(paths, out):
        for member in members_of(path, is_named=named):
            with suppress(InputError):
                found[SourceFile.of(member).sha256] = member.path
    return found


def _digits(source: Source) -> str:
    return re.sub(r"\D", "", source.printed or "")
