"""`borsa-rules --version`."""

from typing import Annotated

import typer

from borsa_rules.checker import load


def _show(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import PackageNotFoundError, version

        try:
            number = version("borsa-rules")
        except PackageNotFoundError:
            number = "(not installed)"
        print(f"borsa-rules {number}, shipped pack {load().id}")
        raise typer.Exit


def version_option(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Holds the options that come before any command."""
