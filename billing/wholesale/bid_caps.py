"""Each unit's bid cap, and the limit on the market's cap, from tables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from billing.wholesale.result import Result
from dppa.language.messages import InputError, msg
from dppa.settlement.exact import rounded
from dppa.settlement.rates import LEAST_LIKELY_PRICE
from dppa.sheets.bounded import CONTRACT_PRICE, Range
from dppa.sheets.records import Record
from dppa.sheets.small_tables import Folder, Layout, exact, exact_if_given
from dppa.sheets.wholesale import LONG_ENERGY, POWER
from dppa.wholesale import caps
from dppa.wholesale.bids import LEAST_STORAGE_DAYS, biddable
from dppa.wholesale.market import ZERO, Market

FUEL_COLUMNS = "main_price main_heat_rate aux_price aux_heat_rate other_price"
THERMAL = Layout("thermal", "unit period installed_mw kwh hours", f"variable_price {FUEL_COLUMNS} diesel")
HYDRO = Layout("hydro", "unit storage_days", "water_value special", may_be_absent=True)
PERIODS = {True: ["month", "tháng"], False: ["year", "năm"]}  # by whether the cap is a month's
HOURS = Range(3, Decimal(1), Decimal(366 * 24))
INSTALLED = replace(POWER, least=Decimal("0.001"))
MONTH_HOURS = replace(HOURS, most=Decimal(31 * 24))
FUEL = Range(8, Decimal(0), Decimal(10**9))
VARIABLE_PRICE = replace(CONTRACT_PRICE, least=Decimal(LEAST_LIKELY_PRICE))


@dataclass(frozen=True)
class Thermal:
    variable_price: Fraction
    load_factor: Fraction
    cap: Fraction
    is_diesel: bool


@dataclass(frozen=True)
class Hydro:
    storage_days: Decimal
    water_value: Fraction | None  # None too with under two days of storage, where it counts for nothing
    is_special: bool


def bid_caps(folder: Folder, market: Market) -> Result:
    """A `units` table."""
    thermal = folder.table(THERMAL, _thermal)
    hydro = folder.table_if_given(HYDRO, _hydro)
    if both := sorted(thermal.keys() & hydro.keys()):
        raise InputError(msg("{names}: a unit is either thermal or hydro. Keep it in one table.", names=both))
    thermal_caps = [one.cap for one in thermal.values()]
    rows: list[tuple[object, ...]] = [(unit, "thermal", biddable(one.cap), None) for unit, one in thermal.items()]
    water_values = [one.water_value for one in hydro.values() if one.water_value is not None]
    diesel_prices = [one.variable_price for one in thermal.values() if one.is_diesel]
    for unit, one in hydro.items():
        cap = _hydro_cap(unit, one, water_values, thermal_caps, diesel_prices, folder)
        rows.append((unit, "hydro", biddable(cap), one.storage_days))
    highest = biddable(caps.highest_market_cap(thermal_caps))
    folder.report.notes.append(msg("The market cap may be at most {price} VND/kWh.", price=highest))
    folder.report.notes += [
        msg(
            "{unit}: variable price {price} VND/kWh, load factor {percent}%.",
            unit=unit,
            price=rounded(one.variable_price, 2),
            percent=rounded(100 * one.load_factor, 2),
        )
        for unit, one in thermal.items()
    ]
    return Result(("unit", "kind", "bid_cap", "storage_days"), rows)


def _hydro_cap(
    unit: str,
    hydro: Hydro,
    water_values: Sequence[Fraction],
    thermal_caps: Sequence[Fraction],
    diesel_prices: Sequence[Fraction],
    folder: Folder,
) -> Fraction:
    if hydro.storage_days < LEAST_STORAGE_DAYS:
        return ZERO
    if not water_values:
        problem = msg(
            "the cap of {unit} needs the market's highest water value. Add the reservoir that has it.", unit=unit
        )
        raise folder.place(HYDRO).error(problem)
    if hydro.water_value is None or not hydro.is_special:
        return caps.hydro_cap(Fraction(hydro.storage_days), hydro.water_value, max(water_values), thermal_caps)
    if not diesel_prices:
        problem = msg(
            "The special cap of {unit} needs the dearest diesel unit. Mark it in the thermal table.", unit=unit
        )
        raise InputError(problem)
    return caps.special_hydro_cap(hydro.water_value, max(diesel_prices))


def _hydro(record: Record) -> tuple[str, Hydro]:
    unit = record.code("unit")
    days = record.number("storage_days", POWER)
    is_special = record.yes("special")
    if days < LEAST_STORAGE_DAYS:
        return unit, Hydro(days, None, is_special)
    needs_own_value = is_special or days > caps.WEEK_DAYS
    read = exact if needs_own_value else exact_if_given
    value = read(record, "water_value", CONTRACT_PRICE)
    if value:
        record.doubt_small_price("water_value", rounded(value, CONTRACT_PRICE.places))
    return unit, Hydro(days, value, is_special)


def _thermal(record: Record) -> tuple[str, Thermal]:
    monthly = record.choice("period", PERIODS)
    energy = exact(record, "kwh", LONG_ENERGY)
    installed = exact(record, "installed_mw", INSTALLED)
    hours = exact(record, "hours", MONTH_HOURS if monthly else HOURS)
    factor = caps.load_factor(energy, installed, hours)
    if factor > 1:
        raise record.error(msg("kwh is more than the unit can make in those hours. Check all three figures."))
    price = _fuel_price(record) if record.has("main_heat_rate") else _contract_price(record)
    cap = caps.thermal_cap(price, factor, monthly=monthly)
    return record.code("unit"), Thermal(price, factor, cap, record.yes("diesel"))


def _contract_price(record: Record) -> Fraction:
    if unused := [name for name in FUEL_COLUMNS.split() if record.has(name)]:
        if not record.has("variable_price"):
            raise record.error(msg("the cap needs main_heat_rate or variable_price. Fill in one of them."))
        problem = msg(
            "main_heat_rate is empty, so variable_price is used in place of {columns}. Fill it in, or clear them.",
            columns=unused,
        )
        record.warn(problem)
    return exact(record, "variable_price", VARIABLE_PRICE)


def _fuel_price(record: Record) -> Fraction:
    if not exact(record, "main_heat_rate", FUEL):
        raise record.error(msg("main_heat_rate cannot be 0. Correct it, or leave it empty to use variable_price."))
    limits = {"main": VARIABLE_PRICE}
    if record.has("aux_price") or record.has("aux_heat_rate"):
        limits["aux"] = CONTRACT_PRICE
    fuels = [(exact(record, f"{name}_price", FUEL), exact(record, f"{name}_heat_rate", FUEL)) for name in limits]
    for name, fuel in zip(limits, fuels, strict=True):
        bounds = limits[name]
        cost = rounded(caps.fuel_price([fuel], ZERO), bounds.places)
        if not bounds.least <= cost <= bounds.most:
            problem = msg(
                "{fuel}_price × {fuel}_heat_rate is {cost} VND/kWh, outside {least} to {most}. "
                "Give both for one unit of fuel, such as VND/kg and kg/kWh.",
                fuel=name,
                cost=cost,
                least=bounds.least,
                most=bounds.most,
            )
            raise record.error(problem)
    return caps.fuel_price(fuels, exact(record, "other_price", CONTRACT_PRICE))
