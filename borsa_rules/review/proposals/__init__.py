"""The entries that might settle a finding, the likeliest first. None of them is ever applied unasked."""

from borsa_rules.model.finding import Finding
from borsa_rules.review.proposals import catalogue, corrections, rulings, terms
from borsa_rules.review.proposals.figures import figures_of
from borsa_rules.review.proposals.option import Option
from borsa_rules.review.proposals.wording import unknown_wordings
from borsa_rules.review.standing import Standing

__all__ = ["Option", "options_for"]


def options_for(finding: Finding, standing: Standing) -> list[Option]:
    found = [*terms.from_evidence(finding)]
    if finding.is_open:
        wordings, figures = unknown_wordings(finding, standing), list(figures_of(finding, standing))
        found += [
            *terms.from_wordings(wordings, standing.lexicon),
            *terms.for_headers(figures, standing),
            *catalogue.options(finding, wordings, standing),
            *rulings.options(finding, figures),
            *corrections.options(finding, standing),
        ]
        found = list(terms.in_both_languages(found, finding, standing))
    distinct: dict[str, Option] = {}
    for option in sorted(found, key=lambda option: -option.likelihood):
        distinct.setdefault(repr(option.entries).lower(), option)
    return list(distinct.values())
