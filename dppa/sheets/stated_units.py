"""Units that a heading or a title gives to money and energy, other than the dong and kWh that tables take."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence

from dppa.sheets.text import fold

_SCALES = {*("nghin", "ngan", "ng", "ngd", "trieu", "tr", "trd", "ty", "kvnd"), *("thousand", "million", "billion")}
_FIGURES = {"1", "000", "1000", "x1", "x1000", "10", "103", "106", "3", "6"}  # as in 1.000 and 10^3
_DONG = {"dong", "vnd", "d", "ngd", "trd", "kvnd"}
_FOREIGN = {*("usd", "us", "dollar", "dola", "eur", "euro", "cny", "rmb", "jpy", "krw", "thb"), *("cent", "uscent")}
_OTHER_ENERGY = {"mwh", "gwh", "wh", "mw", "kw"}
_VOCABULARY = _SCALES | _FIGURES | _DONG | _FOREIGN | _OTHER_ENERGY | {"kwh", "per", "of", "x", "my"}
_MARKER = re.compile(
    r"(?:\bđơn vị(?: tính)?|\bdon vi(?: tinh)?|\b[đd]vt|\bunits?|\bin|\btính bằng|/20[0-9]{2}|:)[ :]*([^,;:]*)",
    re.IGNORECASE,
)
_UNIT_LABEL = re.compile(r"\b(don vi|dvt|units?)\b")
_BRACKETS = re.compile(r"[(\[](.*?)[)\]]")
_PER_ENERGY = re.compile(r"(?:^|(?<=[^0-9] ))((?:[^\W\d]+[ .]){0,2}[^\W\d]+ ?(?:/|per) ?[kmg]?wh)\b", re.IGNORECASE)
_CURRENCY_ON = re.compile(r" ((nghin|ngan|trieu|thousand) )?(dong|vnd|usd|d(?= kwh| mwh))( per)?( [km]wh)?$")
_NOT_MONEY = re.compile(r"(^|_)(k|mwh|mw|kv|mva|percent|days|old|new|multiplier)$")


def without_currency(label: str) -> str:
    """A heading such as "fmp_vnd_per_kwh", without its unit."""
    return _CURRENCY_ON.sub("", fold(label))


def names_other_unit(label: str, allowed: Collection[str]) -> bool:
    plain = {"nghin", "ngan", "trieu", "1000", "thousand", "million", "kvnd", *_FOREIGN, *_OTHER_ENERGY} - {"us"}
    if (_words(label) & plain) - {*allowed}:
        return True
    return "mwh" not in allowed and any(_is_scaled(unit) for unit in _units_in(label))


def text_with_other_unit(texts: Iterable[str], name: str, label: str, allowed: Collection[str]) -> str | None:
    """The first title or remark that gives this column another unit. One in its own heading outranks them."""
    own = _words(label)
    if name.endswith(("kwh", "quantity")):
        is_settled = "kwh" in own or "mwh" in allowed
        return None if is_settled else next(filter(_names_other_energy, texts), None)
    if _NOT_MONEY.search(name) or own & {"vnd", "dong"}:
        return None
    return next(filter(names_other_money, texts), None)


def names_other_money(text: str) -> bool:
    for unit in _units_in(text):
        if unit & _FOREIGN:
            return True
        if unit & _DONG and (_is_scaled(unit) or unit & _OTHER_ENERGY):
            return True
        if unit & _SCALES and not unit & {"kwh", *_OTHER_ENERGY}:
            return True
    return False


def names_scaled_money(text: str) -> bool:
    """For a statement, whose titles also give amounts, such as a balance of 1.000 VND."""
    is_of_a_unit = _UNIT_LABEL.search(fold(text)) or _BRACKETS.search(text)
    return any(unit & _SCALES or (is_of_a_unit and unit & _DONG and _is_scaled(unit)) for unit in _units_in(text))


def row_texts(rows: Iterable[Sequence[object]]) -> Iterator[str]:
    """Each text, and each row as one, since a label and its unit may be in several cells."""
    for row in rows:
        texts = [cell for cell in row if isinstance(cell, str)]
        yield from texts
        if len(texts) > 1:
            yield " ".join(texts)


def _names_other_energy(text: str) -> bool:
    of_energy = (unit for unit in _units_in(text) if not unit & (_DONG | _FOREIGN))
    return any(unit & _OTHER_ENERGY or ("kwh" in unit and _is_scaled(unit)) for unit in of_energy)


def _is_scaled(unit: set[str]) -> bool:
    return bool(unit & _SCALES) or bool(unit & (_FIGURES - {"1", "3", "6"}) and unit - _FIGURES)


def _units_in(text: str) -> Iterator[set[str]]:
    """The words of each part that is a unit and nothing else. So Công ty Đồng Nai is none, nor 120 MWh."""
    marked = [found[1] for found in _MARKER.finditer(text)]
    for part in (text, *marked, *(found.partition("(")[0] for found in marked), *_BRACKETS.findall(text)):
        words = _words(part)
        if words and words <= _VOCABULARY:
            yield words
    for part in _PER_ENERGY.findall(text.replace("$", "usd")):
        yield _words(part) & (_VOCABULARY - {"ty"})


def _words(text: str) -> set[str]:
    plain = fold(text.replace("$", " usd ").replace("€", " eur ")).replace("do la", "dola")
    plain = re.sub("(?<=0)(?=[a-z])", " ", plain)  # as in 1.000đ
    return {word if word == "us" else word.removesuffix("s") for word in plain.split()}
