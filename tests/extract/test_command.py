"""The output of the `extract` command."""

import os
import subprocess
import sys


def test_redirected_output_is_utf_8_whatever_the_code_page(tmp_path):
    (tmp_path / "dues.txt").write_text("La quantità è ≥ 5.", "utf-8")
    script = (
        "import sys\n"
        "from borsa_rules.cli.app import main\n"
        "for name in sys.argv[1:]:\n"
        "    sys.argv = ['borsa-rules', 'extract', name]\n"
        "    try: main()\n"
        "    except SystemExit: pass\n"
    )
    command = [sys.executable, "-c", script, tmp_path / "dues.txt", tmp_path / "quantità.txt"]
    done = subprocess.run(command, capture_output=True, env={**os.environ, "PYTHONIOENCODING": "cp1252"})
    assert done.stdout.decode().strip() == "La quantità è ≥ 5."
    assert "quantità.txt" in done.stderr.decode()
