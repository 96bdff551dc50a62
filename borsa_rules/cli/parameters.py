import json
from typing import Annotated

import typer

from borsa_rules.cli.catalog_in_use import use_catalog_of_pack
from borsa_rules.cli.extract import ExtractFormat
from borsa_rules.cli.pack_option import PackOption, read_pack, settle_facts
from borsa_rules.cli.terminal import plain


def parameters(
    context: typer.Context,
    market: Annotated[str | None, typer.Argument(help="Only this market.")] = None,
    format: ExtractFormat = ExtractFormat.markdown,
    pack: PackOption = None,
) -> None:
    """List each market's parameters, with their meaning, units and the facts that they depend on."""
    from borsa_rules.publish.reference import parameters_by_market, reference_page

    source = read_pack(pack)
    use_catalog_of_pack(context, source)
    listed = parameters_by_market(source)
    if market:
        wanted = settle_facts(source, {"market": market})[0]["market"]
        listed = {name: entries for name, entries in listed.items() if name in wanted}
    print(
        json.dumps(listed)
        if format is ExtractFormat.json
        else plain(reference_page(source, listed, with_facts=not market))
    )
