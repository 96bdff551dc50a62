"""Run by an earlier release: builds each folder given, accepting every finding in those that hold a file `accept`."""

import json
import os
import sys
from pathlib import Path

from borsa_rules.pipeline.build import BuildOptions, build

if __name__ == "__main__":
    for folder in sys.argv[1:]:
        os.chdir(folder)
        build([Path("sources")], BuildOptions(fresh=True))
        if Path("accept").exists():
            findings = json.loads(Path("outputs/findings.json").read_bytes())
            names = [finding["id"] for finding in findings if finding["state"] == "open"]
            assert names, f"{folder} has no finding to accept"
            entries = (
                f'[[acceptance]]\nfinding = "{name}"\nreason = "Seen."\nlabelled_by = "test"\n' for name in names
            )
            Path("sources/corrections.toml").write_text("format = 1\n" + "".join(entries), "utf-8")
            build([Path("sources")], BuildOptions(fresh=True))
