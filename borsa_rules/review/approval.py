"""Saves a changeset as approved: the parser's, or another author's."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path

from borsa_rules.extract.source_file import SourceFile
from borsa_rules.model.changeset import PARSER, Objection, Swap
from borsa_rules.model.changeset_file import Change, ChangesetFile
from borsa_rules.model.errors import InputError
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.jsonfile import dump
from borsa_rules.model.outcome import UNKNOWN
from borsa_rules.model.statement import Statement
from borsa_rules.pipeline.draft import Draft, draft
from borsa_rules.pipeline.held_back import describe_objection, described, guesses_of
from borsa_rules.pipeline.options import Options
from borsa_rules.pipeline.places import CHANGESETS, default_paths
from borsa_rules.pipeline.reading import Observer
from borsa_rules.pipeline.settings import Settings
from borsa_rules.review import files
from borsa_rules.validate.held import HeldDocument

# Given a finding and the lines that show it, returns whether to take the parser's guess, or None if nobody has said.
Ask = Callable[[Finding, list[str]], bool | None]


class UnseenTokens(InputError):
    """The parser's draft has tokens that are neither used nor dismissed."""


@dataclass(frozen=True)
class Approval:
    """`drafted` is what a build would publish with the file saved."""

    path: Path
    drafted: Draft


class Approver:
    """Approves changesets for one document, which is named by its id or by its file."""

    def __init__(self, name: str, options: Options, observer: Observer) -> None:
        self._paths = [Path(name)] if Path(name).is_file() else []
        self._options = options
        self._settings = Settings.load(self._paths)
        self._drafted = draft([*default_paths(), *self._paths], options, self._settings, observer)
        self.document = self._find(name)

    def approve_parser(self, by: str, ask: Ask) -> Approval:
        """Save the parser's list, with each guess that the approver takes. Every open finding must be answered."""
        document, parser = self.document, self.document.parser
        if parser is None:
            raise InputError(f"{document.identity.id}: the parser has not read it; say whose changeset with --use")
        self._require_no_approval()
        answers = _answers(document, parser.open_objections, ask)
        for objection, is_taken in answers:
            swap = objection.swaps.get("it", Swap())
            kept = [statement for statement in parser.statements if statement not in swap.removed]
            guesses = guesses_of(objection) if is_taken else []
            parser = replace(parser, statements=tuple(dict.fromkeys([*kept, *swap.added, *guesses])))
        taken = [objection for objection, is_taken in answers if is_taken]
        file = ChangesetFile.model_validate(
            {
                "document": document.identity.id,
                "labelled_by": PARSER,
                "approved_by": by,
                "replaces": [name for objection in taken if objection.replaces for name in objection.cited],
                "about": described(document, self._drafted.assembly.records),
                "dismissed": [objection.finding.message for objection, is_taken in answers if not is_taken],
                "changes": [],
            }
        )
        changes = [self._entry(statement, file) for statement in parser.dated]
        return self._save(file.model_copy(update={"changes": changes}), CHANGESETS / _file_name(file), ask)

    def approve_author(self, by: str, author: str, ask: Ask) -> Approval:
        """Approve an author's file where it is, adding what lets it outlast the document."""
        own = {one.labelled_by.casefold(): one for one in self._own_files}
        if author.casefold() not in own:
            known = ", ".join(repr(one.labelled_by) for one in own.values()) or "nobody"
            raise InputError(
                f"{self.document.identity.id}: {author!r} has no changeset for it; there is one by {known}"
            )
        file = own[author.casefold()]
        self._require_no_approval(but=file)
        changes = []
        for number, change in enumerate(file.changes, 1):
            source = self._drafted.placer.source(file, change, number)
            place = {
                key: item
                for key, item in source.to_json().items()
                if key in ("page", "line", "box", "section", "language")
            }
            changes.append(
                Change.model_validate(change.model_dump(by_alias=True) | place)
                if source.document == file.document
                else change
            )
        about = file.about or described(self.document, self._drafted.assembly.records)
        approved = file.model_copy(
            update={"approved_by": by, "approved_sections": [], "about": about, "changes": changes}
        )
        return self._save(approved, Path(file.name), ask)

    @property
    def _own_files(self) -> list[ChangesetFile]:
        return [file for file in self._settings.changesets if file.document == self.document.identity.id]

    def _find(self, name: str) -> HeldDocument:
        assembly = self._drafted.assembly
        if self._paths:
            sha256 = SourceFile.open(self._paths[0]).sha256
            name = next(record.identity.id for record in self._drafted.readings.records if record.sha256 == sha256)
        if name not in assembly.documents:
            like = "".join(f"; did you mean {near}?" for near in get_close_matches(name, assembly.documents, 1))
            raise InputError(f"{name}: no such file, and no document with that id is held{like}")
        return assembly.documents[name]

    def _require_no_approval(self, but: ChangesetFile | None = None) -> None:
        for file in self._own_files:
            is_in_the_way = but is None and file.labelled_by == PARSER
            if file is not but and (is_in_the_way or (file.approved_by and not file.approved_sections)):
                advice = "edit that file, or remove it to approve anew"
                raise InputError(
                    f"{file.name}: {file.approved_by} has approved a changeset for {file.document}; {advice}"
                )

    def _entry(self, statement: Statement, file: ChangesetFile) -> Change:
        """Return a statement as an entry. It keeps its quote only if a later build is sure to find it."""
        if statement.effective is None:
            advice = "give its date in a correction, or write the changeset from the draft in the output folder"
            raise InputError(f"{file.document}: the day on which it takes effect is not read; {advice}")
        records = [record for record in self._drafted.assembly.records if record.identity.id == file.document]
        change = Change.of(statement)
        if change.quote and not self._drafted.placer.find(change, records):
            return change.model_copy(update={"quote": None})
        return change

    def _save(self, file: ChangesetFile, path: Path, ask: Ask) -> Approval:
        drafted = self._with(file, path)
        omitted = [
            Objection(finding)
            for finding in drafted.assembly.open_findings
            if finding.code == Code.RULE_VANISHED and finding.sources[0].document == file.document
        ]
        if omitted:
            repeals = [
                change
                for objection, _ in _answers(self.document, omitted, ask)
                for change in self._repeals(objection.finding)
            ]
            file = file.model_copy(update={"changes": [*repeals, *file.changes]})
            drafted = self._with(file, path)
        files.require_within_sources(path)
        files.apply([files.Edit.to(path, dump(file.to_json()))])
        return Approval(path, drafted)

    def _repeals(self, finding: Finding) -> list[Change]:
        first = next(
            (
                one.place
                for record in self._drafted.assembly.records
                for one in record.sections
                if one.document == self.document.identity.id
            ),
            None,
        )
        place = {"line": first.line} if first and first.line else {"page": 1}
        return [
            Change.model_validate(
                {
                    "parameter": one.parameter,
                    "facts": {"market": one.market, **one.scope.to_json()},
                    "value": UNKNOWN.status,
                    "from": one.since,
                }
                | place
            )
            for one in finding.withheld
        ]

    def _with(self, file: ChangesetFile, path: Path) -> Draft:
        settings = Settings.load(self._paths, unsaved={path: dump(file.to_json())})
        return draft([*default_paths(), *self._paths], self._options, settings, known=self._drafted.readings.records)


def _answers(document: HeldDocument, objections: Sequence[Objection], ask: Ask) -> list[tuple[Objection, bool]]:
    shown = [describe_objection(document, objection) for objection in objections]
    answers = [ask(objection.finding, lines) for objection, lines in zip(objections, shown, strict=True)]
    if unseen := [line for lines, answer in zip(shown, answers, strict=True) if answer is None for line in lines]:
        opening = f"{document.identity.id} is not approved, because these are neither used nor dismissed:"
        advice = (
            "Check each in the document. Then give --take ID to use what the parser reads there, "
            "or --dismiss ID if it alters nothing."
        )
        raise UnseenTokens("\n".join([opening, *unseen, advice]))
    return [(objection, bool(answer)) for objection, answer in zip(objections, answers, strict=True)]


def _file_name(file: ChangesetFile) -> str:
    return f"{file.document}.{re.sub(r'[^a-z0-9]+', '-', file.labelled_by.lower())}.json"
