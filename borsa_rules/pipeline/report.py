"""Writes the report that a build or a preview prints."""

from collections.abc import Sequence

from borsa_rules.history.change import RuleChange, entry_of
from borsa_rules.model.describe import describe_withheld
from borsa_rules.model.finding import Finding
from borsa_rules.model.outcome import UNRESOLVED
from borsa_rules.pipeline.assembly import Assembly
from borsa_rules.pipeline.draft import Draft
from borsa_rules.pipeline.held_back import held_back_report
from borsa_rules.pipeline.options import BuildOptions
from borsa_rules.pipeline.unchanged import NO_DIFFERENCE
from borsa_rules.publish.changelog import describe_change

_MOST_CHANGES, _MOST_FINDINGS = 30, 10


def revisions_report(drafted: Draft) -> list[str]:
    """Return the lines on how the new pack differs from the one that it replaces."""
    revisions = drafted.revisions
    if revisions is None:
        return ["There is no earlier pack to compare with."]
    limits = [f"New limits for single instruments: {drafted.instrument_limits}"] if drafted.instrument_limits else []
    if not revisions:
        return ["No general rule differs from the pack that this one replaces.", *limits] if limits else [NO_DIFFERENCE]
    lines = [f"  {describe_change(change)}" for change in sorted(revisions, key=_importance)[:_MOST_CHANGES]]
    title = f"Differences from the pack that this one replaces: {len(revisions)}"
    return [title, *lines, *_and_more(len(revisions) - _MOST_CHANGES), *limits]


def _importance(change: RuleChange) -> int:
    """Return a key that puts new values first, since a withholding that starts or ends changes hundreds of rules."""
    old, new = change.difference.old, entry_of(change.difference.new)
    if change.withheld:
        return 1 if old else 2
    was_withheld = old is not None and old.outcome == UNRESOLVED
    is_new = bool(new) and new["valid_from"] >= change.effective.isoformat()
    return 2 if was_withheld and not is_new else 0


def review_report(assembly: Assembly, options: BuildOptions) -> list[str]:
    """Return the report's lines on the documents that are held back, and then on the open findings."""
    return [*held_back_report(assembly, options), *_findings_report(assembly.open_findings)]


def _findings_report(findings: Sequence[Finding]) -> list[str]:
    if not findings:
        return ["No finding is open."]
    lines = [f"Open findings: {len(findings)}"]
    for finding in findings[:_MOST_FINDINGS]:
        lines.append(f"  {finding.id}  {finding.sources[0] if finding.sources else ''}: {finding.message}")
        if finding.withheld:
            lines.append(f"    Withheld: {describe_withheld(finding.withheld)}")
        lines.append(f"    What to do: {finding.action}")
    return lines + _and_more(len(findings) - _MOST_FINDINGS)


def _and_more(count: int) -> list[str]:
    return [f"  and {count} more"] if count > 0 else []
