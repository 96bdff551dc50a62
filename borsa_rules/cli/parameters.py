"""The `parameters` command."""

import json
from typing import Annotated

import typer

from borsa_rules.cli.extract import MarkdownOrJson
from borsa_rules.cli.pack_option import PackOption, use_pack
from borsa_rules.cli.terminal import without_control_codes


def parameters(
    context: typer.Context,
    market: Annotated[str | None, typer.Argument(help="Only this market.")] = None,
    format: MarkdownOrJson = MarkdownOrJson.markdown,
    pack: PackOption = None,
) -> None:
    """List each market's parameters. Each has its meaning, its units and the facts that it depends on."""
    from borsa_rules.publish.reference import parameters_by_market, reference_page

    book, pack_json = use_pack(context, pack)
    listed = parameters_by_market(pack_json)
    if market := book.vocabulary.market(market):
        listed = {name: entries for name, entries in listed.items() if name == market}
    if format is MarkdownOrJson.json:
        print(json.dumps(listed))
    else:
        print(without_control_codes(reference_page(pack_json, listed, with_facts=not market)))
