"""The shipped history's comparisons, worked out once, since each build would otherwise repeat them all.

An answer is filed under a digest of the rules compared, of the catalogue and of the code that compares. So a file
that is out of date is only slow, and never wrong. `make history` writes it anew.
"""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from borsa_rules.history.comparison import ValueDifference, differences
from borsa_rules.history.pack_rules import PackRule
from borsa_rules.model.catalog import IMPLICATIONS, catalog
from borsa_rules.model.scope import Scope

_PACKAGE = Path(__file__).parents[1]
FILE = Path(__file__).with_suffix(".json")


class Comparisons:
    """An answer is a list of [old, new, scope]: places among the rules, and a scope unless it is the rule's own."""

    def __init__(self, remembered: bool = True) -> None:
        code = [_PACKAGE / "history/comparison.py", *sorted((_PACKAGE / "model").glob("*.py"))]
        basis = [path.read_text("utf-8") for path in code] + [repr(catalog().facts), repr(IMPLICATIONS)]
        self._basis = hashlib.sha256("".join(basis).encode()).hexdigest()
        self.answers: dict[str, list[list[Any]]] = _load() if remembered else {}

    def save(self) -> None:
        lines = [f'"{key}":{json.dumps(answer, separators=(",", ":"))}' for key, answer in self.answers.items()]
        FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")

    def differences(self, before: Sequence[PackRule], after: Sequence[PackRule]) -> list[ValueDifference]:
        question = repr((self._basis, [rule.said for rule in before], [rule.said for rule in after]))
        key = hashlib.sha256(question.encode()).hexdigest()[:20]
        if key not in self.answers:
            places = [{id(rule): place for place, rule in enumerate(side)} for side in (before, after)]
            found = differences(before, after, merge=True, exact=True)
            self.answers[key] = [
                [
                    places[0].get(id(d.old)),
                    places[1].get(id(d.new)),
                    None if d.scope == d.either.scope else d.scope.to_json(),
                ]
                for d in found
            ]
            return found
        return [_difference(before, after, *answer) for answer in self.answers[key]]


def _difference(
    before: Sequence[PackRule], after: Sequence[PackRule], old: int | None, new: int | None, scope: Any
) -> ValueDifference:
    rules = None if old is None else before[old], None if new is None else after[new]
    either = rules[1] or rules[0]
    assert either
    return ValueDifference(either.scope if scope is None else Scope.from_json(scope), *rules)


def _load() -> dict[str, list[list[Any]]]:
    try:
        return dict(json.loads(FILE.read_bytes()))
    except (OSError, ValueError):
        return {}
