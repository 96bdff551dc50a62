"""Works out an instrument's kind from the terms that the lists of Euronext and Borsa Italiana use."""

import re
from collections.abc import Mapping, Sequence

from borsa_rules.checker.open_facts import one_of
from borsa_rules.orders.cfi import SHARES
from borsa_rules.orders.reference.listing import Fields

# Euronext's list of equities includes warrants and rights, which can be recognised only by their names.
_WARRANT = re.compile(r"(?:W|WARR|WARRANT) |W.* [0-9]{2,4}-[0-9]{2,4}$")
_MAY_BE_OTHER = re.compile(r"\b(?:W|WARR|WARRANTS?|DIR|DIRITT[OI]|RIGHTS?)\b|. AX[AO]\b|^W.*[0-9]")
_OTHER_LISTS = {
    r"\bbonds\b": "government_bond|other_bond|convertible_bond",
    r"\b(?:etfs?|etps?|trackers)\b": "bond_etf|equity_etf|etc_etn",
}

_ON_BONDS = re.compile(r"OBBLIGAZIONARIO|TITOLI DI STATO|INFLAZIONE|LIQUIDITA|(?:GOVERNMENT|CORPORATE) BOND")
_ON_SHARES = re.compile(r"AZIONARIO|EQUITY")
_IS_LEVERAGED = re.compile(r"LEVERAGED|SHORT|LEVA")
_BOND_UNDERLYINGS = {"HIGH YIELD": "high_yield", "EMERGENTI": "emerging_markets"}
# A fund's class, by the list's word for it and then by its kind.
_CLASSES: dict[str, dict[str | None, str]] = {
    "ETF": {"bond_etf": "indexed_1", "equity_etf": "indexed_2", None: "indexed_1|indexed_2"},
    "ETF STRUTTURATI": {None: "structured_1|structured_2"},
    "ETF ATTIVI": {None: "active_1|active_2|active_3"},
}


def euronext_kind(titles: Sequence[str], cells: Mapping[str, object]) -> Fields:
    """Return the kinds of instrument that a row may be, going by the title of Euronext's list."""
    title = titles[0].lower() if titles else ""
    if not re.search(r"\bequities\b", title):
        return next(({"instrument": kinds} for words, kinds in _OTHER_LISTS.items() if re.search(words, title)), {})
    name = str(cells.get("name", "")).upper()
    if _WARRANT.match(name) and str(cells.get("symbol", "")).upper().startswith("W"):
        return {"instrument": "warrant"}
    kinds = list(SHARES)
    if not name or _MAY_BE_OTHER.search(name):
        kinds += ["warrant", "right", "unexercised_right"]
    if "miv" in str(cells.get("market")).lower():
        kinds.append("closed_end_fund")
    return {"instrument": one_of(kinds)}


def borsa_fund(written: Mapping[str, object]) -> Fields:
    """Return the facts that `Strumento` and `Area Benchmark` give in Borsa's lists of ETFs, ETCs and ETNs."""
    word, area = (" ".join(str(written.get(key) or "").upper().split()) for key in ("instrument", "benchmark_area"))
    if re.match(r"ET[CN]", word):
        return {"instrument": "etc_etn"}
    if word not in _CLASSES:
        return {"instrument": "bond_etf|equity_etf|etc_etn"}
    kind = None
    if _ON_BONDS.match(area):
        kind = "bond_etf"
    elif _ON_SHARES.match(area):
        kind = "equity_etf"
    fields: Fields = {"instrument": kind or "bond_etf|equity_etf"}
    fields["etf_class"] = _CLASSES[word].get(kind) or _CLASSES[word][None]
    underlying = next((name for words, name in _BOND_UNDERLYINGS.items() if words in area), None)
    if kind == "bond_etf" and underlying:
        fields["underlying"] = underlying
    # Borsa lists a fund with leverage as structured, so an indexed one has none.
    if word == "ETF" and not _IS_LEVERAGED.search(area):
        fields["leverage"] = "1"
    return fields
