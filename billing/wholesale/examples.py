"""Made-up tables for each of the market's calculations. They fit the interval length that is set."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

from billing.wholesale.calculations import Calculation, configured_market
from dppa.settlement.periods import Month
from dppa.sheets.writing import table_csv

MONTH = Month(2025, 7)
BIDS = {"COAL1": ((120, 950), (200, 1100)), "GAS1": ((90, 1250), (150, 1680)), "LAKE1": ((30, 0), (100, 1400))}
Table = tuple[str, Iterable[Sequence[object]]]


def example_tables(calculation: Calculation) -> dict[str, bytes]:
    step = timedelta(minutes=configured_market().minutes)
    day = [MONTH.start_of(0) + step * n for n in range(timedelta(days=1) // step)]
    made = _bidding(day) | _planning(day) | _trading(day, 1000 // (timedelta(hours=1) // step))
    tables = {table.name: made[table.name] for table in calculation.tables if table.name in made}
    return {name: table_csv(headings.split(), rows).encode() for name, (headings, rows) in tables.items()}


def _is_busy(start: datetime) -> bool:
    return 8 <= start.hour < 20


def _bidding(day: Sequence[datetime]) -> dict[str, Table]:
    bands = [(unit, start, *band) for unit, bid in BIDS.items() for start in day for band in bid]
    return {
        "thermal": (
            "unit period installed_mw kwh hours variable_price",
            [("COAL1", "month", 200, 120_000_000, 744, 1150), ("GAS1", "month", 150, 50_000_000, 744, 1620)],
        ),
        "hydro": ("unit storage_days water_value", [("LAKE1", 40, 1100)]),
        "units": (
            "unit kind bid_cap pmin_mw declared_mw storage_days release_mw",
            [
                ("COAL1", "thermal", 1150, 120, 200),
                ("GAS1", "thermal", 1701, 90, 150),
                ("LAKE1", "hydro", "1425.5", None, 100, 40, 30),
            ],
        ),
        "offers": (
            "unit start mw price received",
            [(*row, day[0] - timedelta(hours=15)) for row in bands if row[0] != "LAKE1"],
        ),
        "bids": ("unit start mw price", bands),
        "system": (
            "start load_mw fixed_mw cap can generated_kwh received_kwh",
            [(start, 620 if _is_busy(start) else 440, 200, 1600, 80, 102_000, 100_000) for start in day],
        ),
    }


def _planning(day: Sequence[datetime]) -> dict[str, Table]:
    year = Month(MONTH.year, 1).through(Month(MONTH.year, 12))
    month = map(MONTH.start_of, range(MONTH.intervals))
    return {
        "candidates": ("candidate fixed_price variable_price pricing_kwh", [("COAL", 400, 1050, 4_000_000)]),
        "simulation": ("candidate start kwh", [("COAL", at, 100_000 if _is_busy(at) else 80_000) for at in day]),
        "forecast": ("start load_mw price", [(at, *((620, 1450) if _is_busy(at) else (440, 1200))) for at in day]),
        "plants": ("plant ratio_percent average_kwh a b", [("COAL", 80, 1_300_000_000, "0.9", "1.1")]),
        "plan": ("plant month planned_kwh", [("COAL", str(m), (130 if m.number < 7 else 90) * 10**6) for m in year]),
        "moves": ("plant from_month to_month kwh", [("COAL", str(MONTH), str(MONTH.plus(2)), 20_000_000)]),
        "totals": ("contract month kwh", [("F1", str(MONTH), 744_000)]),
        "profile": ("start value", [(start, 3 if _is_busy(start) else 1) for start in month]),
    }


def _trading(day: Sequence[datetime], kwh_per_mw: int) -> dict[str, Table]:
    mw = {"COAL1": (200, 200), "GAS1": (10, 120), "LAKE1": (30, 100)}  # by night and by day, as scheduled
    changes = [(day[0] + timedelta(hours=hour), busy) for hour, busy in ((8, True), (20, False))]
    return {
        "fleet": (
            "unit plant kind installed_mw kqd ramp opening_mw direct",
            [
                ("COAL1", "COAL", "thermal", 200, "0.95", 3, 200, "no"),
                ("GAS1", "GAS", "thermal", 150, "0.95", 11, 10, "yes"),
                ("LAKE1", "LAKE", "hydro", 100, "0.95", 35, 30),
            ],
        ),
        "orders": ("unit time mw", [(unit, at, mw[unit][busy]) for unit in ("GAS1", "LAKE1") for at, busy in changes]),
        "metering": (
            "unit start kwh",
            [(unit, at, levels[_is_busy(at)] * kwh_per_mw * 95 // 100) for unit, levels in mw.items() for at in day],
        ),
        "contracts": (
            "plant start kwh price",
            [
                (unit[:-1], at, levels[_is_busy(at)] * kwh_per_mw * 7 // 10, 1500)
                for unit, levels in mw.items()
                for at in day
            ],
        ),
        "buyers": (
            "buyer start kwh forecast_kwh",
            [(buyer, at, size, size) for buyer, size in (("NORTH", 60_000), ("SOUTH", 40_000)) for at in day],
        ),
        "allocation": ("month contract_kwh forecast_kwh", [(str(MONTH), 15_000_000, 150_000_000)]),
    }
