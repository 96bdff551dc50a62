"""Runs `check` and `rules` on files in the current folder, with the shipped pack."""

import json
from pathlib import Path

import typer
from typer.testing import CliRunner

from borsa_rules.cli.app import app

DAY = "2021-04-26"
COMMANDS = {entry.callback.__name__: entry.callback for entry in app.registered_commands}


def command(name, *arguments):
    """Typer builds every command of an app for each run, so this gives it only the one that is needed."""
    single = typer.Typer(rich_markup_mode=None)
    single.command()(COMMANDS[name])
    return CliRunner().invoke(single, [str(argument) for argument in arguments], catch_exceptions=False)


def run(text, *arguments, output="jsonl"):
    if text is not None:
        Path("orders").write_text(text, "utf-8")
    return command("check", "orders", "--format", output, *arguments)


def results(text, *arguments):
    return [json.loads(line) for line in run(text, *arguments).stdout.splitlines()]


def verdicts(text, *arguments):
    return [result["verdict"] for result in results(text, *arguments)]


def rules(*arguments):
    """The JSON of `rules`."""
    return json.loads(command("rules", "--format", "json", *arguments).stdout)


def check_of(result, parameter):
    return next(check for check in result["checks"] if check["parameter"] == parameter)
