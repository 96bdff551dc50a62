"""Registers the subcommands, and turns bad input into a message and an exit code."""

import atexit
import gc
import io
import sys
from typing import Annotated

import typer

from borsa_rules.checker import BorsaRulesError, load
from borsa_rules.cli.approve import approve
from borsa_rules.cli.ask import ask, prompt
from borsa_rules.cli.build import build
from borsa_rules.cli.check import check
from borsa_rules.cli.compare import compare
from borsa_rules.cli.diff import diff
from borsa_rules.cli.explain import explain
from borsa_rules.cli.extract import extract
from borsa_rules.cli.history import history
from borsa_rules.cli.lookup import lookup
from borsa_rules.cli.parameters import parameters
from borsa_rules.cli.preview import preview
from borsa_rules.cli.review import review
from borsa_rules.cli.rules import rules
from borsa_rules.cli.terminal import warn
from borsa_rules.model.errors import InputError

app = typer.Typer(
    help="Borsa Italiana's trading parameters as a dated, sourced rule pack.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
_BUILD_COMMANDS = (build, preview, explain, prompt, ask, review, approve)
for command in (*_BUILD_COMMANDS, lookup, rules, check, diff, compare, history, parameters, extract):
    app.command()(command)


def _show_version(*, is_given: bool) -> None:
    if not is_given:
        return
    from importlib.metadata import PackageNotFoundError, version

    try:
        number = version("borsa-rules")
    except PackageNotFoundError:
        number = "(not installed)"
    print(f"borsa-rules {number}, shipped pack {load().id}")
    raise typer.Exit


@app.callback()
def _global_options(
    context: typer.Context,
    *,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Declare the options that come before any command, and set how often garbage is collected."""
    # Most objects live until the run ends, so frequent collections would only cost time. A build has the most.
    gc.set_threshold(3_000_000 if context.invoked_subcommand in ("build", "preview") else 200_000)


def _set_encodings() -> None:
    """Write UTF-8 to files and pipes, on Windows too, and escape any character that a terminal cannot show."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")


def main() -> None:
    _set_encodings()
    atexit.register(gc.freeze)  # Skips a last, slow collection.
    try:
        app()
    except (InputError, BorsaRulesError) as error:
        warn(f"error: {error}")
        sys.exit(1)
