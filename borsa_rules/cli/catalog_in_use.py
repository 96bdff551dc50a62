"""Chooses the catalogue of parameters and facts that a command uses, until the command ends."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import typer


def use_catalog_in_sources(context: typer.Context, paths: Sequence[Path] | None = None) -> None:
    """Use the catalogue with the user's own parameters and facts, from `sources/` and the folders in `paths`."""
    from borsa_rules.model.catalog import using
    from borsa_rules.pipeline.settings import load_catalog

    context.with_resource(using(load_catalog(paths or [])))


def use_catalog_of_pack(context: typer.Context, pack: Mapping[str, Any]) -> None:
    """Use the parameters and facts that a pack lists."""
    from borsa_rules.model.catalog import Catalog, using

    context.with_resource(using(Catalog.with_additions(pack["parameters"], pack["facts"])))
