"""Reads a caller's dates and times as trading days, which are days in Milan."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, date, datetime
from functools import lru_cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from .errors import QueryError, show
from .scalars import is_blank

# What order logs call the day of an order, without separators. Where a row has several, the first listed wins.
_DATE_NAMES = (
    *("tradedate", "tradingdate", "tradingday", "orderdate", "businessdate", "sessiondate", "entrydate"),
    *("data", "dataordine", "datanegoziazione", "datadinegoziazione", "dataoperazione", "dataseduta", "seduta"),
    *("datainserimento", "dataimmissione", "giorno"),
    *("transacttime", "transactiontime", "timestamp", "datetime", "dateandtime", "ordertime", "ordertimestamp"),
    *("orderdatetime", "entrytime", "eventtime", "tradetime", "tradedatetime", "createdat", "created"),
    *("submittedat", "dataeora", "dataora", "dataoraordine", "dataeoraordine", "dataorainserimento", "sendingtime"),
    *("dataedora", "orario", "ora", "time", "ts"),
)
_RANKS = {name: rank for rank, name in enumerate(_DATE_NAMES)}
_DATE_LIKE = re.compile(
    r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{2,4}(?:$|[T ,_-])|20[0-9]{2}(?:0[1-9]|1[0-2])[0-3][0-9](?:$|[T -][0-9]{2}:)"
)
# Seconds since 1970, or thousandths, millionths or billionths of them.
_EPOCH = re.compile(r"(1[0-9]{9})(?:(?:[0-9]{3}){1,3}|\.[0-9]+)?")


@lru_cache(maxsize=1024)
def date_rank(key: str) -> int | None:
    """Return the key's position among the names for an order's date, or None if it is not one of them."""
    return _RANKS.get(re.sub("[^a-z0-9]", "", key.lower().replace("&", "and")))


def date_key(cells: Mapping[str, object]) -> str | None:
    """Return the key that most likely gives the row's date, or None if no key does."""
    ranked = [(rank, key) for key in cells if (rank := date_rank(key)) is not None and holds_date(cells[key])]
    return min(ranked)[1] if ranked else None


def holds_date(value: object, *, unix: bool = True) -> bool:
    """Return whether a value looks like a date, even in a notation that `to_date` refuses."""
    if isinstance(value, date):
        return True
    with suppress(ValueError):
        text = str(value).strip()
        return bool(_DATE_LIKE.match(text) or (unix and _EPOCH.fullmatch(text)))
    return False


def day_in_milan(moment: datetime) -> date:
    """Return the day in Milan at a moment. A time with no zone is taken to be Milan's."""
    if moment.tzinfo is not None:
        try:
            moment = moment.astimezone(ZoneInfo("Europe/Rome"))
        except ZoneInfoNotFoundError:
            raise QueryError("date: this system has no time zones; install tzdata, or give plain dates") from None
    return date(moment.year, moment.month, moment.day)


def today() -> date:
    try:
        return day_in_milan(datetime.now(UTC))
    except QueryError:
        return date.today()


def to_date(value: object) -> date:
    """Return the day of a date, a datetime, ISO text or a Unix time. A blank value means today."""
    if type(value) is str and (day := _plain_day(value)):
        return day
    if is_blank(value) or (isinstance(value, str) and value.strip().lower() == "today"):
        return today()
    if isinstance(value, date) and not isinstance(value, datetime):
        return date(value.year, value.month, value.day)
    with suppress(OverflowError, TypeError):
        if (moment := _moment(value)) is not None:
            return day_in_milan(moment)
    raise QueryError(f"date: {show(value)} is not a date such as 2021-04-26")


@lru_cache(maxsize=1024)
def _plain_day(text: str) -> date | None:
    """Return the day of text such as 2021-04-26, or None. It is cached because most rows give one of a few days."""
    with suppress(ValueError):
        return date.fromisoformat(text) if len(text) == 10 and text[4] == "-" else None
    return None


def _moment(value: object) -> datetime | None:
    if isinstance(value, datetime):
        return value
    with suppress(ValueError):
        text = str(value).strip()
        if epoch := _EPOCH.fullmatch(text):
            return datetime.fromtimestamp(int(epoch[1]), UTC)
        if isinstance(value, str):
            return datetime.fromisoformat(text)
    return None
