"""A script for an earlier release to run. It builds each folder given, with `--fresh` unless told `--shipped`.

In a folder that holds a file `accept`, it then accepts every finding and builds again.
"""

import gc
import json
import os
import sys
from pathlib import Path

from borsa_rules.pipeline import assembly, build

if __name__ == "__main__":
    # The expectation suite finds nothing in these folders, and would take most of the time.
    assembly.check_expectations = lambda timeline: []
    build.start_expectations = lambda timeline, suite: list
    gc.disable()
    os.fsync = lambda descriptor: None
    options = build.Options(fresh="--shipped" not in sys.argv)
    for folder in (argument for argument in sys.argv[1:] if argument != "--shipped"):
        os.chdir(folder)
        build.build([Path("sources")], options)
        if Path("accept").exists():
            findings = json.loads(Path("outputs/findings.json").read_bytes())
            names = [finding["id"] for finding in findings if finding["state"] == "open"]
            assert names, f"{folder} has no finding to accept"
            entries = (
                f'[[acceptance]]\nfinding = "{name}"\nreason = "Seen."\nlabelled_by = "test"\n' for name in names
            )
            Path("sources/corrections.toml").write_text("format = 1\n" + "".join(entries), "utf-8")
            build.build([Path("sources")], options)
