"""Joins the subcommands, and turns bad input into a message and an exit code."""

import sys

import typer

from borsa_rules.cli.extract import extract
from borsa_rules.model.errors import InputError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

for command in (extract,):
    app.command()(command)


@app.callback()
def describe() -> None:
    """Borsa Italiana's trading parameters as a dated, sourced rule pack."""


def main() -> None:
    try:
        app()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(1)
