"""What an approver is asked: one question for each finding that stopped the parser."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from borsa_rules.model.changeset import Objection
from borsa_rules.model.describe import describe_withheld
from borsa_rules.model.errors import InputError
from borsa_rules.model.finding import Code, Finding
from borsa_rules.pipeline.entries import guesses_of
from borsa_rules.pipeline.held_back import describe_changes, describe_finding, objections_by_id
from borsa_rules.validate.held import HeldDocument


class UnseenTokens(InputError):
    """The parser's draft has tokens that are neither used nor dismissed."""


@dataclass(frozen=True)
class Question:
    """`take` and `dismiss` say what each answer does. One that is None cannot be given."""

    finding_id: str
    lines: Sequence[str]
    take: str | None
    dismiss: str | None

    @property
    def choices(self) -> dict[str, str]:
        return {word: effect for word, effect in (("take", self.take), ("dismiss", self.dismiss)) if effect}


# Returns true to take, false to dismiss, or None to leave the question open.
Prompt = Callable[[Question], bool | None]


class Answers:
    """An approver's answers: those `given` beforehand, by finding id, and any more from `prompt`."""

    def __init__(self, given: Mapping[str, bool], prompt: Prompt | None = None) -> None:
        self._given, self._prompt = given, prompt
        self._asked: list[str] = []

    def to(self, document: str, questions: Sequence[Question]) -> dict[str, bool]:
        """Return whether each finding is taken, by its id. Raises an error unless all of them are answered."""
        self._asked += [question.finding_id for question in questions]
        # The findings on omitted rules are known only once all the others are answered.
        self._require_asked(document, [name for name in self._given if not name.startswith(Code.RULE_VANISHED)])
        answers = {question.finding_id: self._answer(question) for question in questions}
        if unseen := [question for question in questions if answers[question.finding_id] is None]:
            lines = [f"{document} is not approved. Check each of these in the document, and answer it:"]
            for one in unseen:
                lines += [*one.lines, *(f"  --{word} {one.finding_id}: {does}" for word, does in one.choices.items())]
            raise UnseenTokens("\n".join([*lines, "If no answer is right, correct the draft that the build saved."]))
        return {name: bool(answer) for name, answer in answers.items()}

    def require_all_used(self, document: str) -> None:
        self._require_asked(document, list(self._given))

    def _require_asked(self, document: str, names: Sequence[str]) -> None:
        if strangers := [name for name in names if name not in self._asked]:
            known = f"those to answer are {', '.join(self._asked)}" if self._asked else "it has none to answer"
            raise InputError(f"{document}: no finding to take or dismiss is called {strangers[0]}; {known}")

    def _answer(self, question: Question) -> bool | None:
        if question.finding_id not in self._given:
            return self._prompt(question) if self._prompt else None
        is_taken = self._given[question.finding_id]
        if (word := "take" if is_taken else "dismiss") not in question.choices:
            other, does = next(iter(question.choices.items()))
            raise InputError(
                f"{question.finding_id}: there is nothing to {word}. Give --{other} to {does}, "
                "or correct the draft that the build saved."
            )
        return is_taken


def on_objections(document: HeldDocument) -> list[Question]:
    """Return the questions on the parser's list. A finding in both languages has one id, and is one question."""
    return [_question(name, group, document) for name, group in objections_by_id(document).items()]


def _question(name: str, objections: Sequence[Objection], document: HeldDocument) -> Question:
    assert document.parser
    lines = describe_finding(document, objections)
    if any(objection.cited for objection in objections):
        take = "replace that Notice as the parser guesses" if any(one.replaces for one in objections) else None
        return Question(name, lines, take, "leave that Notice as it stands")
    if any(objection.finding.code == Code.LANGUAGE_MISMATCH for objection in objections):
        return Question(name, lines, "publish the Italian, which prevails", None)
    if any(map(guesses_of, objections)):
        return Question(name, lines, "publish the parser's guess", "publish nothing from this passage; old values stay")
    places = {doubt.source for objection in objections for doubt in objection.doubts}
    is_on_dates = any(one.finding.code in (Code.UNCERTAIN_DATE, Code.UNDATED_DOCUMENT) for one in objections)
    read = [statement for statement in document.parser.dated if is_on_dates or statement.sources[0] in places]
    if read:
        changes = describe_changes(document, read)
        lines += ["  The parser reads:", *changes] if changes else []
        return Question(name, lines, "publish what the parser reads", None)
    return Question(name, lines, None, "say that this passage changes no parameter; old values stay")


def on_omission(finding: Finding) -> Question:
    lines = [f"  {finding.id}: {finding.message}", f"    Omitted: {describe_withheld(finding.withheld)}"]
    return Question(finding.id, lines, "repeal those rules", "leave them unresolved, with this finding open")
