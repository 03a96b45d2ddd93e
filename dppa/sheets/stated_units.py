"""Units that a heading or a title gives to money and energy, other than the dong and kWh that tables take."""

import re
from collections.abc import Collection, Sequence

from dppa.sheets.text import fold

_OTHER_UNITS = {
    *("mwh", "gwh", "wh", "mw", "kw"),
    *("nghin", "ngan", "trieu", "1000", "thousand", "thousands", "million", "kvnd"),
    *("usd", "eur", "cent", "cents", "uscent", "uscents"),
}
_SCALE = r"(nghin|ngan|trieu|tr|ty|1 ?000|000|10 ?[36]|thousands?( of)?|millions?( of)?)"
_DONG = r"(dong|vnd|d)"
_OTHER_MONEY = re.compile(
    rf"\b({_SCALE} ?{_DONG}|{_DONG} (x ?)?(000|1 ?000|thousands?|millions?)|kvnd|{_DONG} (per )?mwh"
    r"|usd|eur|(us ?)?cents?)\b"
)
_OTHER_ENERGY = re.compile(rf"(?<![0-9] )\b(mwh|gwh|wh)\b|\b{_SCALE} ?kwh\b")
_CURRENCY_ON = re.compile(rf" ({_SCALE} )?(dong|vnd|usd|d(?= kwh| mwh))( per)?( [km]wh)?$")
_NOT_MONEY = re.compile(r"(^|_)(k|kwh|mwh|mw|kv|mva|percent|days|old|new|multiplier)$")
_EXCHANGE_RATE = re.compile(r"\b(ty gia|exchange rate)\b")


def without_currency(label: str) -> str:
    """A heading such as "fmp_vnd_per_kwh", without its unit."""
    return _CURRENCY_ON.sub("", fold(label))


def names_other_unit(label: str, allowed: Collection[str]) -> bool:
    words = fold(label)
    if (set(words.split()) & _OTHER_UNITS) - {*allowed}:
        return True
    return (
        "$" in label or "€" in label or bool(re.search(rf"\b{_SCALE} ?({_DONG}|kwh)\b", words) and "mwh" not in allowed)
    )


def title_with_other_unit(titles: Sequence[str], name: str, label: str, allowed: Collection[str]) -> str | None:
    """A unit in the column's own heading outranks the titles."""
    own = set(fold(label).split())
    if name.endswith("kwh"):
        return None if "kwh" in own or "mwh" in allowed else next(filter(_names_other_energy, titles), None)
    if _NOT_MONEY.search(name) or own & {"vnd", "dong"}:
        return None
    return next(filter(_names_other_money, titles), None)


def _names_other_energy(title: str) -> bool:
    without_prices = re.sub(rf"{_DONG} mwh", "", fold(title))
    return bool(_OTHER_ENERGY.search(without_prices))


def _names_other_money(title: str) -> bool:
    if _EXCHANGE_RATE.search(fold(title)):
        return False
    return bool(_OTHER_MONEY.search(fold(title))) or "$" in title or "€" in title
