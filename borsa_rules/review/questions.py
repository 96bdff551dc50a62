"""The questions that `approve` asks, one for each finding that stopped the parser, and the approver's answers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from borsa_rules.model.changeset import Objection
from borsa_rules.model.describe import describe_withheld
from borsa_rules.model.errors import InputError
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.statement import Statement
from borsa_rules.pipeline.entries import guesses_of
from borsa_rules.pipeline.held_back import describe_changes, describe_finding, objections_by_id
from borsa_rules.validate.held import HeldDocument


@dataclass(frozen=True)
class Question:
    """A finding to answer. `choices` says what "take" and "dismiss" would do, for whichever of the two is available."""

    finding_id: str
    lines: Sequence[str]
    choices: dict[str, str]


class Answers:
    """An approver's answers, each "take" or "dismiss".

    `given` has those from the command line, by finding id. `ask` is called for the rest, and may return None.
    """

    def __init__(self, given: Mapping[str, str], ask: Callable[[Question], str | None] | None = None) -> None:
        self._given, self._ask = given, ask
        self._asked_ids: list[str] = []

    def taken_ids(self, document: str, questions: Sequence[Question]) -> set[str]:
        """Return the ids of the findings that are taken. Raise an error unless every question is answered."""
        self._asked_ids += [question.finding_id for question in questions]
        # The findings on omitted rules are known only once all the others are answered.
        self._require_asked(document, [name for name in self._given if not name.startswith(Code.RULE_VANISHED)])
        answers = {question.finding_id: self._answer(question) for question in questions}
        if unanswered := [question for question in questions if answers[question.finding_id] is None]:
            raise InputError(_not_approved_message(document, unanswered))
        return {finding_id for finding_id, word in answers.items() if word == "take"}

    def require_all_used(self, document: str) -> None:
        self._require_asked(document, list(self._given))

    def _require_asked(self, document: str, finding_ids: Sequence[str]) -> None:
        if unknown := [name for name in finding_ids if name not in self._asked_ids]:
            known = f"those to answer are {', '.join(self._asked_ids)}" if self._asked_ids else "it has none to answer"
            raise InputError(f"{document}: no finding to take or dismiss is called {unknown[0]}; {known}")

    def _answer(self, question: Question) -> str | None:
        if question.finding_id not in self._given:
            return self._ask(question) if self._ask else None
        word = self._given[question.finding_id]
        if word not in question.choices:
            other_word, effect = next(iter(question.choices.items()))
            raise InputError(
                f"{question.finding_id}: there is nothing to {word}. Give --{other_word} to {effect}, "
                "or correct the draft that the build saved."
            )
        return word


def _not_approved_message(document: str, unanswered: Sequence[Question]) -> str:
    lines = [f"{document} is not approved. Check each of these in the document, and answer it:"]
    for question in unanswered:
        lines += question.lines
        lines += [f"  --{word} {question.finding_id}: {effect}" for word, effect in question.choices.items()]
    return "\n".join([*lines, "If no answer is right, correct the draft that the build saved."])


def objection_questions(document: HeldDocument) -> list[Question]:
    """Return a question for each finding that stopped the parser. A finding in both languages is asked only once."""
    return [_question(name, objections, document) for name, objections in objections_by_id(document).items()]


def omission_question(finding: Finding) -> Question:
    lines = [f"  {finding.id}: {finding.message}", f"    Omitted: {describe_withheld(finding.withheld)}"]
    choices = {"take": "repeal those rules", "dismiss": "leave them unresolved, with this finding open"}
    return Question(finding.id, lines, choices)


def _question(finding_id: str, objections: Sequence[Objection], document: HeldDocument) -> Question:
    lines = describe_finding(document, objections)
    if any(objection.cited for objection in objections):
        can_replace = any(objection.replaces for objection in objections)
        choices = {"take": "replace that Notice as the parser guesses"} if can_replace else {}
        choices["dismiss"] = "leave that Notice as it stands"
    elif any(objection.finding.code == Code.LANGUAGE_MISMATCH for objection in objections):
        choices = {"take": "publish the Italian, which prevails"}
    elif any(map(guesses_of, objections)):
        choices = {
            "take": "publish the parser's guess",
            "dismiss": "publish nothing from this passage; old values stay",
        }
    elif statements := _doubted_statements(objections, document):
        if changes := describe_changes(document, statements):
            lines += ["  The parser reads:", *changes]
        choices = {"take": "publish what the parser reads"}
    else:
        choices = {"dismiss": "say that this passage changes no parameter; old values stay"}
    return Question(finding_id, lines, choices)


def _doubted_statements(objections: Sequence[Objection], document: HeldDocument) -> list[Statement]:
    """Return the parser's statements that the objections are about. A doubt on the date is about all of them."""
    assert document.parser
    if any(objection.finding.code in (Code.UNCERTAIN_DATE, Code.UNDATED_DOCUMENT) for objection in objections):
        return list(document.parser.dated)
    sources = {doubt.source for objection in objections for doubt in objection.doubts}
    return [statement for statement in document.parser.dated if statement.sources[0] in sources]
