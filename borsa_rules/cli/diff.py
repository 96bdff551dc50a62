import json
from datetime import date
from typing import Annotated

import typer

from borsa_rules.cli.extract import Format
from borsa_rules.cli.pack_option import PackOption, read_pack
from borsa_rules.cli.terminal import plain


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a date; write it as YYYY-MM-DD") from None


def diff(
    start: Annotated[date, typer.Option("--from", parser=_day, metavar="DATE", help="The earlier day.")],
    end: Annotated[date, typer.Option("--to", parser=_day, metavar="DATE", help="The later day.")],
    format: Format = Format.markdown,
    pack: PackOption = None,
) -> None:
    """Show what differs between the rules in force on two days."""
    from borsa_rules.history.changes import PackHistory
    from borsa_rules.publish.changelog import change_list

    if end < start:
        raise typer.BadParameter("--to is before --from")
    changes = PackHistory(read_pack(pack)).between(start, end)
    if format is Format.json:
        print(json.dumps({"changes": [change.to_json() for change in changes]}))
    else:
        print(plain(change_list(changes, f"Changes from {start} to {end}")))
