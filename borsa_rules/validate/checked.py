"""What comparing the shipped editions found, kept so that each build need compare only the later ones."""

import json
from dataclasses import dataclass
from pathlib import Path

from borsa_rules.history.timeline import Timeline
from borsa_rules.model.finding import Finding
from borsa_rules.model.jsonfile import dump


@dataclass(frozen=True)
class Checked:
    """`steps` has the day, the document and the number of statements of each step that was compared."""

    steps: list[list[object]]
    findings: list[Finding]

    def steps_covered(self, timeline: Timeline) -> int:
        """None, unless the history still begins with those very steps."""
        return len(self.steps) if steps_of(timeline)[: len(self.steps)] == self.steps else 0

    def dumps(self) -> str:
        findings = [
            finding.to_json() | {"parts": [part.to_json() for part in finding.parts]} for finding in self.findings
        ]
        return dump({"steps": self.steps, "findings": findings})

    @classmethod
    def load(cls, path: Path) -> "Checked":
        source = json.loads(path.read_bytes())
        return cls(source["steps"], list(map(Finding.from_json, source["findings"])))


def steps_of(timeline: Timeline) -> list[list[object]]:
    return [[step.day.isoformat(), step.edition.identity.id, len(step.statements)] for step in timeline.steps]
