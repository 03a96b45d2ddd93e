"""Bid caps, and the limit on the market's cap (art. 21–23, 33–34, 43)."""

from collections.abc import Sequence
from fractions import Fraction

WATER_MARKUP = Fraction("1.2")
MARKET_MARKUP = Fraction("1.15")
WEEK_DAYS = 7

# A thermal unit's load factor sets its class, and its class the markup on its variable price.
_LEAST_BASELOAD_IN_YEAR = Fraction("0.60")
_LEAST_BASELOAD_IN_MONTH = Fraction("0.70")
_MOST_PEAKING = Fraction("0.25")
_MID_MERIT_MARKUP = Fraction("1.05")
_PEAKING_MARKUP = Fraction("1.20")


def load_factor(energy_kwh: Fraction, installed_mw: Fraction, hours: Fraction) -> Fraction:
    """`hours` are those in commercial operation, without planned maintenance."""
    return energy_kwh / (installed_mw * 1000 * hours)


def fuel_price(fuels: Sequence[tuple[Fraction, Fraction]], other: Fraction) -> Fraction:
    """From each fuel's price and heat rate. The circular's formula is reconstructed."""
    return sum((price * heat_rate for price, heat_rate in fuels), other)


def thermal_cap(variable_price: Fraction, factor: Fraction, *, monthly: bool) -> Fraction:
    least_baseload = _LEAST_BASELOAD_IN_MONTH if monthly else _LEAST_BASELOAD_IN_YEAR
    if factor >= least_baseload:
        return variable_price
    if factor > _MOST_PEAKING:
        return _MID_MERIT_MARKUP * variable_price
    return _PEAKING_MARKUP * variable_price


def hydro_cap(
    storage_days: Fraction,
    water_value: Fraction | None,
    highest_water_value: Fraction,
    thermal_caps: Sequence[Fraction],
) -> Fraction:
    value = water_value if storage_days > WEEK_DAYS else highest_water_value
    assert value is not None, "Storage of over a week needs its own water value."
    average_thermal_cap = sum(thermal_caps, Fraction()) / len(thermal_caps)
    return max(WATER_MARKUP * value, average_thermal_cap)


def special_hydro_cap(water_value: Fraction, dearest_diesel: Fraction) -> Fraction:
    """After a breach of the limit level, or where the region's energy reserve is under 5%."""
    return WATER_MARKUP * max(water_value, dearest_diesel)


def highest_market_cap(thermal_caps: Sequence[Fraction]) -> Fraction:
    return MARKET_MARKUP * max(thermal_caps)
