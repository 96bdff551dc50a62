"""Shows what the parser would have published from a document that it holds back, and how to settle that."""

import shlex
from collections.abc import Iterable, Sequence

from borsa_rules.model.changeset import Objection
from borsa_rules.model.describe import describe_outcome, describe_scope, describe_topic
from borsa_rules.model.finding import Finding
from borsa_rules.model.statement import Statement
from borsa_rules.pipeline.assembly import Assembly
from borsa_rules.pipeline.entries import guesses_of
from borsa_rules.pipeline.options import BuildOptions
from borsa_rules.pipeline.places import CHANGESETS
from borsa_rules.validate.held import HeldDocument

DRAFTS = "drafts"
_MOST_CHANGES, _MOST_DOCUMENTS = 20, 10


def held_back(assembly: Assembly) -> list[HeldDocument]:
    """Return the documents of which some part waits for a person because of a doubt of the parser's."""
    waiting = (one for name, one in assembly.documents.items() if name not in assembly.settled)
    return [document for document in waiting if document.parser and document.parser.doubts]


def held_back_report(assembly: Assembly, options: BuildOptions) -> list[str]:
    documents, lines = held_back(assembly), []
    for document in documents[:_MOST_DOCUMENTS]:
        assert document.parser
        changes = describe_changes(document, _withheld(document, assembly.open_findings))
        lines += [f"Held back: {document.identity.id}", *(["  The parser reads:", *changes] if changes else [])]
        lines += describe_objections(document)
        lines += ["  To settle it, do one of these:", *(f"    {way}" for way in _ways(document, options)), ""]
    more = len(documents) - _MOST_DOCUMENTS
    return lines + ([f"{more} more documents are held back.", ""] if more > 0 else [])


def _withheld(document: HeldDocument, findings: Sequence[Finding]) -> list[Statement]:
    """Return the parser's statements, less those of the parts that are published."""
    assert document.parser
    own = {objection.finding.id for objection in document.parser.open_objections}
    topics = {(one.parameter, one.market) for finding in findings if finding.id in own for one in finding.withheld}
    read = document.rewritten(document.parser.dated)
    return [one for one in read if (one.parameter, one.market) in topics or not topics]


def _ways(document: HeldDocument, options: BuildOptions) -> list[str]:
    name = document.identity.id
    command = ["borsa-rules", "approve", name, "--by", "NAME", *(["--fresh"] if options.fresh else [])]
    command += [] if options.out == BuildOptions.out else ["--out", str(options.out)]
    draft = options.out / DRAFTS / f"{name}.json"
    return [
        f"{shlex.join(command)}    (it asks about each finding)",
        *(shlex.join([*command, "--use", changeset.author]) for changeset in document.others),
        f"copy {draft} to {CHANGESETS}, correct it, empty its `doubts`, and add `approved_by`",
    ]


def objections_by_id(document: HeldDocument) -> dict[str, list[Objection]]:
    """Return the parser's open objections by their finding's id, which one passage in two languages may share."""
    groups: dict[str, list[Objection]] = {}
    for objection in document.parser.open_objections if document.parser else ():
        groups.setdefault(objection.finding.id, []).append(objection)
    return groups


def describe_objections(document: HeldDocument) -> list[str]:
    return [line for group in objections_by_id(document).values() for line in describe_finding(document, group)]


def describe_finding(document: HeldDocument, objections: Sequence[Objection]) -> list[str]:
    """Return the lines that show each place of a finding that stopped the parser, and what it would have read there."""
    first, *rest = dict.fromkeys(f"at {one.finding.sources[0].place}: {one.finding.message}" for one in objections)
    lines = [f"  Stopped by {objections[0].finding.id}, {first}", *(f"    and {place}" for place in rest)]
    if objections[0].finding.phrase:
        # A phrase may stand over several tables, in either language. Each is shown by its first place.
        places = {(doubt.source.language, doubt.block): doubt.source.place for doubt in objections[0].doubts[::-1]}
        others = [place for place in reversed(places.values()) if place != objections[0].finding.sources[0].place]
        lines += [f"    and at {', '.join(map(str, others))}"] if others else []
    guessed = describe_changes(document, (guess for one in objections for guess in guesses_of(one)))
    if replaced := dict.fromkeys(name for one in objections if one.replaces for name in one.cited):
        outcome = "with these changes:" if guessed else "and nothing of it takes effect."
        lines.append(f"  The parser's guess is that it replaces {', '.join(replaced)}, {outcome}")
    elif guessed:
        lines.append("  The parser's guess, which leaves out what it did not understand:")
    return lines + guessed


def describe_changes(document: HeldDocument, statements: Iterable[Statement]) -> list[str]:
    """Return a line for each statement that changes a value, old beside new."""
    lines = []
    for statement in statements:
        olds = document.old_values.get((statement.topic, statement.scope)) or statement.old
        if set(olds) == {statement.outcome} and not statement.struck:
            continue
        old = " or ".join(dict.fromkeys(map(describe_outcome, olds))) or describe_outcome(None)
        new = "struck out" if statement.struck else describe_outcome(statement.outcome)
        start = f"from {statement.effective or 'a day that is not read'}"
        end = f" to {statement.until}" if statement.until else " until further notice" if statement.temporary else ""
        cases = f"{describe_topic(statement.topic)} ({describe_scope(statement.scope)})"
        lines.append(f"    {cases}: {old} -> {new}, {start}{end}")
    lines = list(dict.fromkeys(lines))
    more = len(lines) - _MOST_CHANGES
    return lines[:_MOST_CHANGES] + ([f"    and {more} more"] if more > 0 else [])
