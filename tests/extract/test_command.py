"""The output of the `extract` command."""

import os
import subprocess
import sys


def test_redirected_output_is_utf_8_whatever_the_code_page(tmp_path):
    (tmp_path / "dues.txt").write_text("La quantità è ≥ 5.", "utf-8")
    command = [sys.executable, "-c", "from borsa_rules.cli.app import main; main()", "extract"]
    windows = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    shown = subprocess.run([*command, tmp_path / "dues.txt"], capture_output=True, env=windows)
    refused = subprocess.run([*command, tmp_path / "quantità.txt"], capture_output=True, env=windows)
    assert shown.stdout.decode().strip() == "La quantità è ≥ 5."
    assert "quantità.txt" in refused.stderr.decode()
