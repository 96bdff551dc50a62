"""The kinds of instrument that a CFI code (ISO 10962) may stand for on Borsa's markets."""

from functools import lru_cache

from borsa_rules.checker.open_facts import one_of

SHARES = ("ftse_mib_share", "share")
_BONDS = ("government_bond", "other_bond")
_ETFS = ("bond_etf", "equity_etf")
_CLASSES_OF_SEDEX = ("plain_vanilla_cw", "structured_cw", "leverage_a", "leverage_b", "investment_a", "investment_b")
_INDEX_FUTURES = ("ftse_mib_future", "ftse_mib_mini_future", "ftse_mib_micro_future", "pir_future")
_DIVIDEND_FUTURES = ("index_dividend_future", "stock_dividend_future")
_COMMODITIES = ("power_future_monthly", "power_future_quarterly", "power_future_yearly", "durum_wheat_future")

# The kinds by prefix of the code; the longest match wins. "D" gives both kinds of bond, even with a state guarantee.
_KINDS = {
    "E": SHARES,
    "EY": ("certificate",),
    "C": ("closed_end_fund", "open_end_fund", *_ETFS),
    "CE": _ETFS,
    "CIC": ("closed_end_fund",),
    "D": _BONDS,
    "DC": ("convertible_bond", "other_bond"),
    **dict.fromkeys(("DE", "DS", "DM"), (*_BONDS, "certificate")),
    "R": ("right", "unexercised_right"),
    **dict.fromkeys(("RW", "RF", "RM"), ("warrant", "certificate")),
    "FFS": ("stock_future",),
    "FFI": (*_INDEX_FUTURES, "index_dividend_future"),
    "FFV": _DIVIDEND_FUTURES,
    "FFD": ("btp_future", "oat_future", "bund_future", "bono_future"),
    "FC": _COMMODITIES,
}
_OPTIONS = {"Stock-equities": "stock_option", "Indices": "index_option"}
_ASSETS_OF_FUNDS = {"Equities": "equity_etf", "Debt instruments": "bond_etf"}
_STYLES = {"American": "american", "European": "european"}


@lru_cache(maxsize=4096)
def cfi_facts(code: str, market: str | None) -> dict[str, str] | None:
    """Return the facts that a code gives on a market, or None if it is no CFI code."""
    from stdnum import cfi

    code = cfi.compact(code)
    # If the whole code is not valid, its first two letters are used: only they are stable across editions of ISO 10962.
    known = next((form for form in (code, code[:2] + "XXXX") if cfi.is_valid(form)), None)
    if len(code) != 6 or known is None:
        return None
    described = cfi.info(known)
    kinds = _kinds(known, described, market)
    facts = {}
    if kinds:
        facts["instrument"] = one_of(kinds)
    if code[0] == "O" and (style := _STYLES.get(described.get("Exercise option style", ""))):
        facts["style"] = style
    return facts


def _kinds(code: str, described: dict[str, str], market: str | None) -> tuple[str, ...]:
    if market == "sedex":
        # Issuers code the same certificate as a bond, a warrant or a share, so the code does not show its class.
        return _CLASSES_OF_SEDEX
    if market == "etfplus" and code[0] != "C":
        return ("etc_etn",)
    if code[0] == "O":
        option = _OPTIONS.get(described.get("Underlying assets", ""))
        return (option,) if option else tuple(_OPTIONS.values())
    kinds = next((_KINDS[code[:length]] for length in (3, 2, 1) if code[:length] in _KINDS), ())
    if fund := _ASSETS_OF_FUNDS.get(described.get("Assets", "")):
        return tuple(kind for kind in kinds if kind not in _ETFS or kind == fund)
    if market is None and "certificate" in kinds:
        return (*kinds, *_CLASSES_OF_SEDEX, "etc_etn")
    return kinds
