"""Runs a command against the small pack."""

import json

import typer
from typer.testing import CliRunner

from tests.checker.small_pack import small_pack


def run(command, folder, *arguments, stdin=None):
    path = folder / "small.json"
    path.write_text(json.dumps(small_pack()))
    app = typer.Typer(rich_markup_mode=None)
    app.command()(command)
    return CliRunner().invoke(app, ["--pack", str(path), *map(str, arguments)], input=stdin, catch_exceptions=False)
