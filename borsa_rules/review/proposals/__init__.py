"""The entries that might settle a finding, the likeliest first. None of them is ever applied unasked."""

from borsa_rules.model.finding import Finding
from borsa_rules.review.proposals import corrections, rulings, terms
from borsa_rules.review.proposals.option import Option
from borsa_rules.review.standing import Standing

__all__ = ["Option", "options_for"]


def options_for(finding: Finding, standing: Standing) -> list[Option]:
    if not finding.is_open:
        return []
    found = [option for kind in (terms, rulings, corrections) for option in kind.options(finding, standing)]
    return sorted(found, key=lambda option: -option.likelihood)
