"""What a column or a channel measures, from its name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from dppa.language.messages import msg
from dppa.settlement.exact import Integers
from dppa.settlement.series import MISSING
from dppa.sheets.grid import ROWS_IN_CACHE, Column, Grid, quoted
from dppa.sheets.numbers import parse_column
from dppa.sheets.options import Options, Undecided
from dppa.sheets.text import fold, unaccented

FINE_PLACES = 9  # Values are summed at this precision, so that a half-hour is rounded once.
MOST_FINE = 10**18
UNIT_NAMES = {"kwh": "kWh", "mwh": "MWh", "wh": "Wh", "kw": "kW", "mw": "MW", "w": "W", "gwh": "GWh"}
_KILO = {"kwh": 0, "kw": 0, "mwh": 3, "mw": 3, "wh": -3, "w": -3, "gwh": 6}
_POWERS = ("w", "kw", "mw")
_REACTIVE_UNITS = {"kvarh": "kwh", "mvarh": "mwh", "kvar": "kw", "mvar": "mw"}

_UNIT = re.compile(r"(?:\b|(?<=[a-z]{4}))([km]varh|[km]var|[kmg]wh|[km]w|wh)(?:\b|(?=giao|nhan|imp|exp|del|rec))")
_QUANTITY = re.compile(r"\b(san luong|dien nang|cong suat|energy|consumption|usage|load|output|value|gia tri)\b")
_REGISTER = re.compile(r"\b(chi so|registers?|cumulative|accumulated|meter reading|luy ke|index)\b")
_REACTIVE = re.compile(r"\b(reactive|phan khang|vo cong)\b")
_NOT_ENERGY = re.compile(r"\b(vnd|dong|price|don gia|cost|tien|factor|he so|cos)\b")
# Sunlight, a plant's size or a ratio may have a unit of energy too.
_BESIDE_ENERGY = re.compile(
    r"\b(irradia\w+|insolation|radiation|buc xa|poa|capacity|installed|rated|nominal|plant size"
    r"|cong suat (lap dat|dat|thiet ke)|dinh muc|ratio|specific|(?<!cong )ty le|hieu suat)\b"
)
_FOR_EACH = re.compile(r"wh? ?(/|per ) ?(m ?\^?2|sq|[km]?wp?\b)|wh?[ _.]m-?2\b|[(\[][km]?wp[)\]]")
_INTENDED = re.compile(
    r"\b(expected|forecast|plan(ned)?|target|budget|theoretical|setpoint|limit|available"
    r"|du bao|du kien|ke hoach|ly thuyet|kha dung|gioi han)\b"
)
_UNIT_ALONE = re.compile(r"[(\[][kmg]?wh?[)\]]", re.IGNORECASE)
_FIGURE = re.compile(r"\d ?[kmg]w[hp]?\b", re.IGNORECASE)
_WATTS = re.compile(r"[(\[]w[)\]]|\bwatts?\b|(power|cong suat|\bp|\bp?ac|:)[ _]w$")
_UNIT_AT = r"(?:[kmg]?wh|[km]?w|[km]?varh?)"
_SCALES = {
    3: r"nghin|ngan|ng\.|(in )?thousands?( of)?|x? ?1[ .,]?000|x? ?10 ?\^? ?3|'?000|1e3",
    6: r"trieu|tr\.?|(in )?millions?( of)?|mil\.?|x? ?1[ .,]?000[ .,]?000|x? ?10 ?\^? ?6|1e6",
}
_ODD_SCALE = re.compile(
    rf"(?<![a-z0-9])[x×*] ?[0-9]|(0[.,]0*1|10 ?\^ ?-?[0-9]|[(\[]10+|[万千]) ?{_UNIT_AT}\b|\b{_UNIT_AT} ?[/x*] ?[0-9]"
)
_DIRECTION = re.compile("giao|nhan|import|export|deliver|receiv")


@dataclass(frozen=True)
class Measure:
    name: str
    unit: str | None
    reactive: bool = False
    register: bool = False

    @property
    def power(self) -> bool:
        return self.unit in _POWERS


def measure_of(name: str) -> Measure | None:
    """None where the name speaks of neither energy nor power."""
    words = _words(name)
    symbol = _symbol_in(name)
    if is_beside_energy(name) or _BESIDE_ENERGY.search(words):
        return None
    if _NOT_ENERGY.search(words) and not _UNIT_ALONE.search(name):  # Đồng Nai (kWh) is no price.
        return None
    if not (symbol or _QUANTITY.search(words) or _REGISTER.search(words)):
        return None
    unit = _REACTIVE_UNITS.get(symbol or "", symbol)
    return Measure(
        name,
        _scaled_unit(unit, _scale_in(name)) if unit else None,
        reactive=symbol in _REACTIVE_UNITS or bool(_REACTIVE.search(words)),
        register=bool(_REGISTER.search(words)),
    )


def is_beside_energy(name: str) -> bool:
    """Such as sunlight in kWh/m², which must never be taken for the only column of energy."""
    return bool(_FOR_EACH.search(unaccented(name)) or (_symbol_in(name) and _BESIDE_ENERGY.search(_words(name))))


def is_intended(name: str) -> bool:
    """A plan, a forecast or a limit. It is read where it is all that the file has."""
    return bool(_INTENDED.search(fold(name)))


def _words(name: str) -> str:
    return re.sub(r"\b([km]) ?(w|var)(?: ?(h))?\b", r"\1\2\3", fold(re.sub("(?<=[0-9])(?=[kKM]W)", " ", name)))


def _symbol_in(name: str) -> str | None:
    unit = _UNIT.search(_words(name))
    if unit:
        return unit[1]
    return "w" if _WATTS.search(unaccented(name)) else None


def _scale_in(name: str) -> int:
    """The power of ten that stands beside the unit."""
    text = unaccented(name).replace("×", "x").replace("*", "x")
    for power, scale in reversed(_SCALES.items()):
        before = rf"(?<![a-z0-9.,])({scale})[ _]?{_UNIT_AT}\b"
        after = rf"\b{_UNIT_AT}[ ,)(]*(?=[x']|in |thousand|million|nghin|trieu)({scale})(?![0-9])"
        if re.search(f"{before}|{after}", text):
            return power
    return 0


def _scaled_unit(unit: str, power: int) -> str | None:
    alike = (other for other in _KILO if (other in _POWERS) == (unit in _POWERS))
    return next((other for other in alike if _KILO[other] == _KILO[unit] + power), None)


def unit_in_titles(titles: Sequence[str]) -> str | None:
    """The one unit that the titles give for the values. A figure such as "50 MW" or a year's "120 MWh" is not one."""
    units = set()
    for before, title in zip(["", *titles], titles, strict=False):
        announced = re.search(r"\b(don vi|dvt|unit)\b", fold(f"{before} {title}")) or title.endswith(")")
        found = measure_of(title if announced and _scale_in(title) else _FIGURE.sub("", title))
        if found and found.unit and not found.reactive and (announced or not found.power):
            units.add(found.unit)
    return units.pop() if len(units) == 1 else None


def settled_measure(name: str, titles: Sequence[str], grid: Grid, options: Options) -> Measure:
    """The measure of the chosen values, with the user's word first, then their name's, then the title's."""
    named = measure_of(name) or Measure(name, None)
    unit = options.unit or named.unit or unit_in_titles(titles) or ("w" if name == "W" else None)
    if not unit:
        problem = msg("nothing says what unit {name} is in. Choose it: --unit kwh, mwh, kw or mw.", name=quoted(name))
        raise Undecided(grid.place.says(problem), option="unit")
    stating = [name, *(title for title in titles if not named.unit and measure_of(title))]
    for text in stating if not options.multiplier else ():
        if not _scale_in(text) and _ODD_SCALE.search(unaccented(text)):
            problem = msg(
                "{name} may give its values a multiplier. Give it, or 1 for none: --multiplier N.", name=quoted(text)
            )
            raise Undecided(grid.place.says(problem), option="multiplier")
    return Measure(name, unit, register=options.values == "registers" if options.values else named.register)


def names_direction(name: str) -> bool:
    return bool(_DIRECTION.search(fold(name)))


def reactive_partner(active: Measure, names: Sequence[str]) -> Measure | None:
    """The reactive energy that flows the same way, where just one does."""

    def direction(name: str) -> list[str]:
        return _DIRECTION.findall(fold(name))

    reactive = [found for name in names if (found := measure_of(name)) and found.reactive and found.unit]
    alike = [found for found in reactive if direction(found.name) == direction(active.name)]
    if len(alike) > 1:
        alike = [found for found in alike if "lagging" in fold(found.name)]
    return alike[0] if len(alike) == 1 else None


_PAST = MOST_FINE + 1


def fine_values(grid: Grid, column: Column, mark: str, measure: Measure) -> Integers:
    """Each row's value in billionths of a kWh or a kW."""
    places = FINE_PLACES + _KILO[measure.unit or "kwh"]
    numbers = parse_column(grid, column, mark)
    counts = [MISSING if n is None else max(-_PAST, min(_PAST, int(n.scaleb(places)))) for n in numbers]
    values = column.spread(np.array(counts, dtype=np.int64))
    if column.digits is not None:
        powers = np.array([0 if n is None else int(n.as_tuple().exponent) + places for n in numbers])
        for rows in (slice(first, first + ROWS_IN_CACHE) for first in range(0, len(values), ROWS_IN_CACHE)):
            digits = column.digits[rows]
            np.copyto(values[rows], _shifted(digits, powers, column.codes[rows]), where=digits != MISSING)
    if (excess := (values > MOST_FINE) | ((values < -MOST_FINE) & (values != MISSING))).any():
        problem = msg(
            "{cell} is past the limit of 100 GWh in a half-hour. Check the value and its unit.",
            cell=quoted(column[int(excess.argmax())]),
        )
        raise grid.error(problem, int(excess.argmax()))
    return values


def _shifted(digits: Integers, powers: Integers, codes: Any) -> Integers:
    """digits × 10^power, cut toward zero, and held just past the limit so that it cannot wrap."""
    up, down = 10 ** np.clip(powers, 0, 18), 10 ** np.clip(-powers, 0, 18)
    size = np.minimum(np.abs(digits) // down[codes], (_PAST // up + 1)[codes]) * up[codes]
    return np.sign(digits) * size


def in_own_unit(fine: int, measure: Measure) -> Decimal:
    return Decimal(fine).scaleb(-FINE_PLACES - _KILO[measure.unit or "kwh"])
