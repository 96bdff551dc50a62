"""Shows what the parser would have published from a document that it holds back, and how to settle that."""

import shlex
from collections.abc import Iterable, Sequence

from borsa_rules.model.changeset import Objection
from borsa_rules.model.describe import describe_outcome, describe_scope, describe_topic
from borsa_rules.model.document import Place
from borsa_rules.model.finding import Finding
from borsa_rules.model.grouping import grouped
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.statement import Statement
from borsa_rules.pipeline.assembly import Assembly
from borsa_rules.pipeline.entries import guessed_replacements, guesses_of, located_message
from borsa_rules.pipeline.input_paths import CHANGESETS
from borsa_rules.pipeline.options import BuildOptions
from borsa_rules.validate.held import HeldDocument

DRAFTS = "drafts"
_MOST_CHANGES, _MOST_DOCUMENTS = 20, 10


def held_back(assembly: Assembly) -> list[HeldDocument]:
    """Return the documents in which the parser has doubts that no changeset has settled."""
    return [
        document for name, document in assembly.documents.items() if document.doubts and name not in assembly.settled
    ]


def held_back_report(assembly: Assembly, options: BuildOptions) -> list[str]:
    """Return report lines for each held-back document: what the parser read, what stopped it, and what to do."""
    documents, lines = held_back(assembly), []
    for document in documents[:_MOST_DOCUMENTS]:
        lines.append(f"Held back: {document.identity.id}")
        if changes := describe_changes(document, _withheld(document, assembly.open_findings)):
            lines += ["  The parser reads:", *changes]
        lines += describe_objections(document)
        lines += ["  To settle it, do one of these:", *(f"    {way}" for way in _ways_to_settle(document, options)), ""]
    if len(documents) > _MOST_DOCUMENTS:
        lines += [f"{len(documents) - _MOST_DOCUMENTS} more documents are held back.", ""]
    return lines


def _withheld(document: HeldDocument, findings: Sequence[Finding]) -> list[Statement]:
    """Return the parser's statements for the withheld parameters and markets, or all of them if none is withheld."""
    assert document.parser
    ids = objections_by_id(document)
    topics = {(item.parameter, item.market) for finding in findings if finding.id in ids for item in finding.withheld}
    read = document.rewritten(document.parser.dated)
    return [statement for statement in read if (statement.parameter, statement.market) in topics or not topics]


def _ways_to_settle(document: HeldDocument, options: BuildOptions) -> list[str]:
    name = document.identity.id
    command = ["borsa-rules", "approve", name, "--by", "NAME"]
    if options.fresh:
        command.append("--fresh")
    if options.out != BuildOptions.out:
        command += ["--out", str(options.out)]
    draft = options.out / DRAFTS / f"{name}.json"
    return [
        f"{shlex.join(command)}    (it asks about each finding)",
        *(shlex.join([*command, "--use", changeset.author]) for changeset in document.changesets),
        f"copy {draft} to {CHANGESETS}, correct it, empty its `doubts`, and add `approved_by`",
    ]


def objections_by_id(document: HeldDocument) -> dict[str, list[Objection]]:
    """Group the parser's open objections by finding id. The Italian and English of one passage may share an id."""
    return grouped(document.open_objections, lambda objection: objection.finding.id)


def describe_objections(document: HeldDocument) -> list[str]:
    return [line for group in objections_by_id(document).values() for line in describe_finding(document, group)]


def describe_finding(document: HeldDocument, objections: Sequence[Objection]) -> list[str]:
    """Return report lines for one finding: each place where it stopped the parser, and the parser's guess."""
    first, *rest = dict.fromkeys(map(located_message, objections))
    lines = [f"  Stopped by {objections[0].finding.id}, at {first}", *(f"    and at {place}" for place in rest)]
    if objections[0].finding.phrase and (places := _other_tables(objections[0])):
        lines.append(f"    and at {', '.join(map(str, places))}")
    guessed = describe_changes(document, (guess for objection in objections for guess in guesses_of(objection)))
    if replaced := guessed_replacements(objections):
        outcome = "with these changes:" if guessed else "and nothing of it takes effect."
        lines.append(f"  The parser's guess is that it replaces {', '.join(replaced)}, {outcome}")
    elif guessed:
        lines.append("  The parser's guess, which leaves out what it did not understand:")
    return lines + guessed


def _other_tables(objection: Objection) -> list[Place]:
    """Return the first doubted place in each other table, in either language, that has the same unknown phrase."""
    places = {(doubt.source.language, doubt.block): doubt.source.place for doubt in reversed(objection.doubts)}
    return [place for place in reversed(places.values()) if place != objection.finding.sources[0].place]


def describe_changes(document: HeldDocument, statements: Iterable[Statement]) -> list[str]:
    """Return a line for each statement that changes a value, old beside new."""
    lines = []
    for statement in statements:
        old_values = document.old_values.get((statement.topic, statement.scope)) or statement.old
        if statement.struck or set(old_values) != {statement.outcome}:
            lines.append(_describe_change(statement, old_values))
    lines = list(dict.fromkeys(lines))
    if len(lines) > _MOST_CHANGES:
        lines[_MOST_CHANGES:] = [f"    and {len(lines) - _MOST_CHANGES} more"]
    return lines


def _describe_change(statement: Statement, old_values: Sequence[Outcome]) -> str:
    old = " or ".join(dict.fromkeys(map(describe_outcome, old_values))) or describe_outcome(None)
    new = "struck out" if statement.struck else describe_outcome(statement.outcome)
    period = f"from {statement.effective or 'a day that is not read'}"
    if statement.until:
        period += f" to {statement.until}"
    elif statement.temporary:
        period += " until further notice"
    return f"    {describe_topic(statement.topic)} ({describe_scope(statement.scope)}): {old} -> {new}, {period}"
