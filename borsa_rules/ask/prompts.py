"""Writes the prompts for one document. Each is self-contained, and none shows the parser's reading of the document."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from borsa_rules.ask.answer import AnswerChecker, answer_schema
from borsa_rules.ask.briefing import catalog_text, changes_text, compact_json, relevant_rules, rules_text
from borsa_rules.ask.passages import LONGEST_PART, NumberedPassage, PromptPart, parts_of, passages_of, passages_text
from borsa_rules.extract.source_file import SourceFile
from borsa_rules.extract.underlines import underlined
from borsa_rules.model.changeset_file import Change
from borsa_rules.model.statement import Statement
from borsa_rules.normalize import locations_in
from borsa_rules.pipeline.draft import draft
from borsa_rules.pipeline.input_paths import default_paths
from borsa_rules.pipeline.options import BuildOptions
from borsa_rules.pipeline.reading import Observer
from borsa_rules.pipeline.settings import Settings
from borsa_rules.validate.citations import cited_by
from borsa_rules.validate.held import HeldDocument
from borsa_rules.validate.stage import validate

_CITED_NUMBER = re.compile(r"(?i)\b(?:avvis[oi]|notices?|n[or°.]+)\W{0,3}(\d[\d.,]*\d)")
_MAX_CITED_CHANGES = 200
_WHOLE_GUIDE_TASK = (
    "The document is a whole Guide, which takes the place of the last edition. List every value that it states, changed"
    " or not, as rows. Take no value from the rules in force: they only show how such rules are written."
)
_EXCERPT_TASK = (
    "List only the values that the document adds, changes or deletes, or that differ from the rules in force. What it"
    " leaves out stays in force."
)


@dataclass(frozen=True)
class Prompt:
    name: str
    text: str
    language: str | None


class Prompter:
    """Writes the prompts for one document, and makes the checker for their answers, from a draft of the history."""

    def __init__(self, path: Path, options: BuildOptions, observer: Observer) -> None:
        file = SourceFile.open(path)
        self.settings = Settings.load([])
        self.draft = draft([*default_paths(), path], options, self.settings, observer)
        self._record = next(record for record in self.draft.readings.records if record.sha256 == file.sha256)
        self.document = self.draft.assembly.documents[self._record.identity.id]
        self._files = self.draft.readings.files
        self._passages = self._read(file)
        self._cited = self._cited_notices()

    def prompts(self) -> list[Prompt]:
        name, rules = self.document.identity.id, self._rules_in_force()
        parts = parts_of(self._passages, is_whole_guide=self.document.identity.whole)
        common = [
            Path(__file__).with_name("task.md").read_text("utf-8").strip(),
            f"The answer's JSON Schema:\n\n{compact_json(answer_schema())}",
            f"# Catalogue\n\n{catalog_text()}",
        ]
        cited = ["# Notices cited", *map(self._cited_text, self._cited)] if self._cited else []
        cited_names = set(map(_names_in, self._cited))
        prompts = []
        for number, part in enumerate(parts, 1):
            names = {passage.location.names for passage in part.passages} | cited_names
            sections = [*common, _rules_section(relevant_rules(rules, names)), *cited]
            sections += self._document_sections(part, number, len(parts))
            stem = f"{name}.part-{number:02}" if len(parts) > 1 else name
            prompts.append(Prompt(stem, "\n\n".join(sections) + "\n", part.language))
        return prompts

    def checker(self) -> AnswerChecker:
        name, locator = self.document.identity.id, self.draft.locator

        def is_quoted(change: Change, replaces: Sequence[str]) -> bool:
            records = [record for record in self.draft.assembly.records if record.identity.id in (name, *replaces)]
            return locator.find(change, [self._record, *records]) is not None

        replaceable = [notice.identity.id for notice in self._cited if _is_short(notice)]
        return AnswerChecker(name, {passage.number: passage for passage in self._passages}, replaceable, is_quoted)

    def _read(self, file: SourceFile) -> list[NumberedPassage]:
        document = self._files.document(file.sha256)
        locations = locations_in(document, str(file.path), self.settings.lexicon)
        return passages_of(document, underlined(file, document), locations)

    def _cited_notices(self) -> list[HeldDocument]:
        """Return the known Notices that this document cites, as found by the parser or by their numbers in the text."""
        held = self.draft.assembly.documents
        text = " ".join(cell.live for passage in self._passages for cell in passage.texts)
        numbers = {re.sub(r"\D", "", number) for number in _CITED_NUMBER.findall(text)}
        names = {name for name in held if name.startswith("notice-") and name.split("-")[1] in numbers}
        for reference in self.document.references:
            names.update(notice.identity.id for notice in cited_by(reference, self.document, held))
        return [held[name] for name in sorted(names - {self.document.identity.id})]

    def _cited_text(self, notice: HeldDocument) -> str:
        name = notice.identity.id
        if not _is_short(notice):
            return f"## {name}\n\nIt is too long to show or to replace. The rules in force include its changes."
        sections = [f"## {name}"]
        if _is_settled(notice):
            changes = changes_text(notice.statements) or "None."
            sections.append(f"The rules in force include these, once they apply. Its changes:\n\n{changes}")
        else:
            sections.append("The rules in force leave it out, because its changes are not settled.")
        text = self._quoted_original(name)
        if text and len(text) <= LONGEST_PART:
            sections.append(f"Its text:\n\n{text}")
        elif not _is_settled(notice):
            sections.append('Its text cannot be shown. Give "unresolved" for any value that depends on it.')
        return "\n\n".join(sections)

    def _quoted_original(self, name: str) -> str:
        """Return a document's text as a quotation, or "" if the user does not have its file."""
        lines = []
        for record in self.draft.assembly.records:
            if record.identity.id == name and record.sha256 in self._files:
                lines += [f"> {passage.shown}" for passage in self._read(self._files.open(record.sha256))]
        return "\n".join(lines)

    def _rules_in_force(self) -> list[Statement]:
        """Return the rules in force on the document's date, leaving out itself and any unsettled Notice it cites."""
        identity = self.document.identity
        unsettled = [notice.identity.id for notice in self._cited if not _is_settled(notice)]
        timeline = validate(self.draft.assembly.inputs.without(identity.id, *unsettled)).timeline
        day = self._record.identity.effective or identity.published or date.max
        return [rule.statement for rule in timeline.rules() if rule.holds(day)]

    def _document_sections(self, part: PromptPart, number: int, count: int) -> list[str]:
        identity = self.document.identity
        sections = [f"# The document: {identity.id}", _WHOLE_GUIDE_TASK if identity.whole else _EXCERPT_TASK]
        if self._record.identity.effective and self.settings.corrections.of_file(self._record.sha256).dating:
            sections.append(f"The user has stated that it takes effect on {self._record.identity.effective}.")
        if flaws := [finding for finding in self._record.findings if finding.code.is_about_the_page]:
            places = ", ".join(dict.fromkeys(str(finding.sources[0].place) for finding in flaws))
            sections.append(f"The text may lack something that is shown on {places}, such as a picture.")
        if count > 1:
            sections.append(f"This is part {number} of {count}. Answer for this part alone.")
        if part.context:
            sections += [
                "## For context only: the opening, and the headings above this part",
                passages_text(part.context),
            ]
        closing = "# End of the document\n\nNow answer with the JSON object that the task describes."
        return [*sections, "## The passages to read", passages_text(part.passages), closing]


def _rules_section(rules: Sequence[Statement]) -> str:
    opening = (
        "These held before the document. Each has its facts and then its value; after `by`, each range of that fact"
        " has its value. Rules that the document does not seem to touch are left out."
    )
    return f"# Rules in force\n\n{opening}\n\n{rules_text(rules) or 'None.'}"


def _is_settled(notice: HeldDocument) -> bool:
    """Return whether a Notice's changes are reliable: approved, or read by the parser alone and with no doubt."""
    if notice.approved:
        return True
    return notice.parser is not None and not notice.parser.doubts and not notice.changesets


def _is_short(notice: HeldDocument) -> bool:
    return not notice.identity.whole and len(notice.statements) <= _MAX_CITED_CHANGES


def _names_in(notice: HeldDocument) -> frozenset[str]:
    """Return the markets and families of parameters that a short Notice mentions."""
    mentions = notice.mentions if _is_short(notice) else ()
    return frozenset(name for mention in mentions for name in (mention.market, mention.family))
