"""Each unit's bid cap, and the limit on the market's cap, from tables."""

from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from billing.wholesale.result import Result
from dppa.language.messages import InputError, msg
from dppa.settlement.exact import rounded
from dppa.sheets.bounded import CONTRACT_PRICE, Range
from dppa.sheets.records import Record
from dppa.sheets.small_tables import Folder, Layout, exact
from dppa.sheets.wholesale import LONG_ENERGY, POWER
from dppa.wholesale import caps
from dppa.wholesale.bids import LEAST_STORAGE_DAYS, PRICE_STEP
from dppa.wholesale.market import ZERO, Market

THERMAL = Layout(
    "thermal",
    "unit period installed_mw kwh hours",
    "variable_price main_price main_heat_rate aux_price aux_heat_rate other_price diesel",
)
HYDRO = Layout("hydro", "unit storage_days water_value", "special", may_be_absent=True)
PERIODS = {True: ["month", "tháng"], False: ["year", "năm"]}  # by whether the cap is a month's
HOURS, INSTALLED = Range(3, Decimal(1), Decimal(366 * 24)), replace(POWER, least=Decimal("0.001"))
FUEL = Range(8, Decimal(0), Decimal(10**9))


@dataclass(frozen=True)
class Thermal:
    variable_price: Fraction
    load_factor: Fraction
    cap: Fraction
    is_diesel: bool


def bid_caps(folder: Folder, market: Market) -> Result:
    """A `units` table."""
    thermal = folder.table(THERMAL, _thermal)
    hydro = folder.table_if_given(
        HYDRO,
        lambda r: (
            r.code("unit"),
            (r.number("storage_days", POWER), exact(r, "water_value", CONTRACT_PRICE), r.yes("special")),
        ),
    )
    if both := sorted(thermal.keys() & hydro.keys()):
        raise InputError(msg("{names}: a unit is either thermal or hydro. Keep it in one table.", names=both))
    thermal_caps = [one.cap for one in thermal.values()]
    diesel = [one.variable_price for one in thermal.values() if one.is_diesel]
    rows: list[tuple[object, ...]] = [(unit, "thermal", _biddable(one.cap), None) for unit, one in thermal.items()]
    for unit, (days, value, is_special) in hydro.items():
        if days < LEAST_STORAGE_DAYS:
            cap = ZERO
        elif not is_special:
            cap = caps.hydro_cap(Fraction(days), value, max(row[1] for row in hydro.values()), thermal_caps)
        elif diesel:
            cap = caps.special_hydro_cap(value, max(diesel))
        else:
            problem = msg(
                "The special cap of {unit} needs the dearest diesel unit. Mark it in the thermal table.", unit=unit
            )
            raise InputError(problem)
        rows.append((unit, "hydro", _biddable(cap), days))
    folder.report.notes.append(
        msg("The market cap may be at most {price} VND/kWh.", price=_biddable(caps.highest_market_cap(thermal_caps)))
    )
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


def _thermal(record: Record) -> tuple[str, Thermal]:
    energy, installed = exact(record, "kwh", LONG_ENERGY), exact(record, "installed_mw", INSTALLED)
    factor, price = caps.load_factor(energy, installed, exact(record, "hours", HOURS)), _variable_price(record)
    if factor > 1:
        raise record.error(msg("kwh is more than the unit can make in those hours. Check all three figures."))
    cap = caps.thermal_cap(price, factor, monthly=record.choice("period", PERIODS))
    return record.code("unit"), Thermal(price, factor, cap, record.yes("diesel"))


def _variable_price(record: Record) -> Fraction:
    """The contract's price serves only where there is no heat rate."""
    if not record.has("main_heat_rate"):
        return exact(record, "variable_price", CONTRACT_PRICE)
    fuels = ["main", *(["aux"] if record.has("aux_price") or record.has("aux_heat_rate") else [])]
    return caps.fuel_price(
        [(exact(record, f"{fuel}_price", FUEL), exact(record, f"{fuel}_heat_rate", FUEL)) for fuel in fuels],
        exact(record, "other_price", CONTRACT_PRICE),
    )


def _biddable(cap: Fraction) -> Decimal:
    """The highest price that a bid can name under it."""
    return cap // Fraction(PRICE_STEP) * PRICE_STEP
