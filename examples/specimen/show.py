"""Publishes the invented Notice, and says where its pages are. `make run` calls it."""

import os
import shlex
import sys
from pathlib import Path

from borsa_rules.pipeline.build import BuildOptions, build
from borsa_rules.publish.notices import page_name

HERE = Path(os.path.relpath(Path(__file__).parent))
NOTICE = HERE / "specimen-notice.pdf"


def show(out: Path) -> None:
    # With no earlier pack to replace, the Notice's changes are listed on every run.
    (out / "pack.json").unlink(missing_ok=True)
    built = build([NOTICE], BuildOptions(out))
    print(built.report)
    notice = max(built.assembly.records, key=lambda record: str(record.identity.effective or "")).identity.id
    print(f"\nThe Notice's own page: {out / (page_name(notice) + '.html')}")
    command = [str(Path(sys.executable).with_name("borsa-rules")), "review", "--web", str(NOTICE), "--out", str(out)]
    print(f"To open the review page: {shlex.join(command)}")


if __name__ == "__main__":
    show(Path(sys.argv[1]) if len(sys.argv) > 1 else HERE / "outputs")
