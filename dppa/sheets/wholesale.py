"""The wholesale market's tables: bids, system data and units."""

from collections.abc import Collection, Iterable, Mapping
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from dppa.language.messages import InputError, Message, msg, some
from dppa.settlement.exact import LEAST_FACTOR, MOST_FACTOR, Integers, rounded, unscaled
from dppa.settlement.series import MISSING
from dppa.sheets.bounded import CONTRACT_PRICE, PRICE, Range
from dppa.sheets.grid import Place, as_text
from dppa.sheets.headings import TIME_HEADINGS, names
from dppa.sheets.intervals import side_of
from dppa.sheets.limits import Limits
from dppa.sheets.numbers import MARK_LABELS, decimal_mark
from dppa.sheets.options import Options, Report
from dppa.sheets.records import YES_OR_NO, Record, Schema, read_records, warn_of_unknown_columns
from dppa.sheets.series_rows import timed_rows
from dppa.sheets.small_tables import Layout, moment, refuse_unknown
from dppa.sheets.sources import SourceFile, read_grids
from dppa.sheets.table import Table, each_table, find_table, how_read
from dppa.sheets.text import squash
from dppa.sheets.timeline import check_span, lacks_time, moment_of, read_timeline
from dppa.wholesale.bids import PRICE_STEP, Unit
from dppa.wholesale.caps import highest_market_cap
from dppa.wholesale.market import Market
from dppa.wholesale.pricing import Bands, Inputs, Interval, System
from dppa.wholesale.schedule import MW_PLACES

POWER, ENERGY = Range(MW_PLACES, Decimal(0), Decimal(10**6)), Range(3, Decimal("0.001"), Decimal(10**10))
LONG_ENERGY = Range(3, Decimal(0), Decimal(10**12))  # of a month or a year
UNIT = names("unit, tổ máy, mã tổ máy")
BIDS = {**TIME_HEADINGS, "unit": UNIT, "mw": names("mw, công suất"), "price": names("price, giá, giá chào")}
SYSTEM_RANGES = {
    "load_mw": POWER,
    "fixed_mw": POWER,
    "cap": CONTRACT_PRICE,
    "can": CONTRACT_PRICE,
    "generated_kwh": ENERGY,
    "received_kwh": ENERGY,
}
SYSTEM = {**TIME_HEADINGS, **{name: (name,) for name in (*SYSTEM_RANGES, "intervention")}}
UNIT_KINDS = {True: ["thermal", "nhiệt điện"], False: ["hydro", "thủy điện"]}  # by whether it is thermal
UNIT_NUMBERS = ("bid_cap", "pmin_mw", "declared_mw", "earlier_declared_mw", "storage_days", "release_mw")
UNITS = Schema(
    headings={"unit": UNIT, **{name: (name,) for name in ("kind", "under_limit_level", *UNIT_NUMBERS)}},
    required=("unit", "kind"),
    numbers=UNIT_NUMBERS,
    spaced_keys=True,
)

UNITS_TABLE = Layout("units", "unit kind", " ".join((*UNIT_NUMBERS, "under_limit_level")), may_be_absent=True)
MARKET_TABLES = (
    Layout("bids", "unit start mw price"),
    Layout("system", " ".join(("start", *SYSTEM_RANGES)), "intervention"),
    UNITS_TABLE,
)
PRICE_HEADINGS = ("start", "smp", "can", "k", "fmp", "cfmp")


def read_market(
    files: Mapping[str, SourceFile], market: Market, options: Options, report: Report, limits: Limits
) -> Inputs:
    def table(
        name: str, headings: Mapping[str, tuple[str, ...]], required: Iterable[str], numbers: list[str]
    ) -> tuple[Table, Integers, str]:
        found: list[Table] = []

        def lacking(positions: Mapping[str, int], _: object) -> list[str]:
            return [*lacks_time(positions), *(column for column in required if column not in positions)]

        each_table(
            read_grids(files[name], limits),
            lambda grid: found.append(find_table(grid, headings, lacking=lacking)),
            report,
        )
        rows = [timed_rows(one, [one[column] for column in numbers]) for one in found]
        if len(rows) != 1 or not len(rows[0].body):
            raise Place(files[name].name).error(msg("it must hold one table, with rows. Put them all on one sheet."))
        warn_of_unknown_columns(rows[0], report)
        mark = decimal_mark(rows[0].body, [rows[0][column] for column in numbers], options, report)
        return rows[0], _starts(rows[0], mark, market, options, report, limits), mark

    system = _system(*table("system", SYSTEM, SYSTEM_RANGES, [*SYSTEM_RANGES]))
    refuse_hourly(system, market, Place(files["system"].name))
    bids, starts, mark = table("bids", BIDS, ("unit", "mw", "price"), ["mw", "price"])
    by_start = _bands(bids, starts, mark)
    if idle := sorted(by_start.keys() - system.keys()):
        problem = msg(
            "there is no system data for {moment} (rows like this: {count}), so it has no price.",
            moment=idle[0],
            count=len(idle),
        )
        report.warnings.append(Place(files["system"].name).says(problem))
    units = read_units(files["units"], options, report, limits) if "units" in files else {}
    bidders = [as_text(cell) for cell in bids["unit"].cells]
    if units:
        refuse_unknown(bidders, bids.body.place, units, UNITS_TABLE)
    _doubt_market_cap(system, units, Place(files["system"].name), report)
    return Inputs(
        system=system,
        bids=by_start,
        names=bidders,
        place=bids.body.place.describe(),
        units=units,
    )


def price_row(interval: Interval) -> tuple[object, ...]:
    """Of a `prices` table. An intervention's cells are empty."""
    return interval.start, *(getattr(interval.prices, name, None) for name in PRICE_HEADINGS[1:])


def _doubt_market_cap(
    system: Mapping[datetime, System | None], units: Mapping[str, Unit], place: Place, report: Report
) -> None:
    """A warning only, since the cap is approved for a year and the bid caps change by the month."""
    caps = [unit.bid_cap for unit in units.values() if unit.is_thermal]
    if caps and None not in caps:
        limit = highest_market_cap([Fraction(cap) for cap in caps if cap is not None])
        if any(row and row.cap > limit for row in system.values()):
            problem = msg(
                "the cap is over {limit}, which is 115% of the highest thermal bid cap. Check both.",
                limit=rounded(limit, 2),
            )
            report.warnings.append(place.says(problem))


def interval_start(record: Record, market: Market) -> datetime:
    start = moment(record)
    if start.minute % market.minutes:
        raise record.error(_off_the_grid(market))
    return start


def refuse_hourly(starts: Collection[datetime], market: Market, place: Place) -> None:
    if market.minutes < 60 and len(starts) > 1 and not any(start.minute for start in starts):
        problem = msg(
            "the rows are hourly, but a trading interval is {minutes} minutes. "
            "Give every interval, or set DPPA_MARKET_MINUTES to 60.",
            minutes=market.minutes,
        )
        raise place.error(problem)


def _off_the_grid(market: Market) -> Message:
    return msg("the time is not that of a {minutes}-minute trading interval. Correct it.", minutes=market.minutes)


def _starts(table: Table, mark: str, market: Market, options: Options, report: Report, limits: Limits) -> Integers:
    timeline = read_timeline(table, options, report, series=table["unit"])
    check_span(table.body, timeline.minutes, limits)
    side, notes = side_of(timeline, table.body.place)
    if (off := timeline.minutes % market.minutes != 0).any():
        raise table.body.error(_off_the_grid(market), int(off.argmax()))
    report.notes.append(how_read(table.body, [MARK_LABELS[mark], *timeline.notes, *notes]))
    return timeline.minutes - (market.minutes if side == "end" else 0)


def _refuse_empty(table: Table, name: str, empty: np.ndarray) -> None:
    if empty.any():
        raise table.body.error(msg("{column} is empty. Fill it in.", column=table.label(name)), int(empty.argmax()))


def _bands(table: Table, starts: Integers, mark: str) -> dict[datetime, Bands]:
    kw, prices = POWER.read(table, "mw", mark), PRICE.read(table, "price", mark)
    for name, empty in (("unit", table["unit"].blank), ("mw", kw == MISSING), ("price", prices == MISSING)):
        _refuse_empty(table, name, empty)
    order = slice(None) if (starts[1:] >= starts[:-1]).all() else np.argsort(starts, kind="stable")
    columns: list[Any] = [values[order] for values in (table["unit"].codes, kw, prices, table.body.rows)]
    starts = starts[order]
    edges = [0, *(np.flatnonzero(starts[1:] != starts[:-1]) + 1).tolist(), len(starts)]
    return {
        moment_of(starts[first]): Bands(*(values[first:end] for values in columns)) for first, end in pairwise(edges)
    }


def _system(table: Table, starts: Integers, mark: str) -> dict[datetime, System | None]:
    flags = [squash(as_text(cell)) for cell in table["intervention"].cells]
    yes, no = ([squash(word) for word in YES_OR_NO[answer]] for answer in (True, False))
    if (unclear := table["intervention"].where(flag not in (*yes, *no, "") for flag in flags)).any():
        raise table.body.error(msg("intervention must be yes, no or empty. Correct it."), int(unclear.argmax()))
    intervened = table["intervention"].where(flag in yes for flag in flags)
    columns = {name: bounds.read(table, name, mark) for name, bounds in SYSTEM_RANGES.items()}
    for name, values in columns.items():
        _refuse_empty(table, name, (values == MISSING) & ~intervened)
    found: dict[datetime, System | None] = {}
    for index, start in enumerate(map(moment_of, starts.tolist())):
        given = {name: unscaled(values[index], SYSTEM_RANGES[name].places) for name, values in columns.items()}
        row = None if intervened[index] else System(**given)
        if row and not LEAST_FACTOR * row.received_kwh <= row.generated_kwh <= MOST_FACTOR * row.received_kwh:
            raise table.body.error(msg("k would be outside 0.5 to 2. Check both energies and their unit."), index)
        if row and row.cap % PRICE_STEP:
            raise table.body.error(msg("cap must be a multiple of 0.1, as prices are. Correct it."), index)
        if found.setdefault(start, row) != row:
            raise table.body.error(msg("an earlier row has other figures for {moment}. Keep one.", moment=start), index)
    return found


def read_units(file: SourceFile, options: Options, report: Report, limits: Limits) -> dict[str, Unit]:
    def unit(record: Record) -> tuple[str, Unit]:
        thermal = record.choice("kind", UNIT_KINDS)
        numbers = {name: record.number(name, POWER) for name in UNIT_NUMBERS if record.has(name)}
        return record.code("unit"), Unit(
            is_thermal=thermal, under_limit_level=record.yes("under_limit_level"), **numbers
        )

    found: dict[str, Unit] = {}
    for row in read_records(read_grids(file, limits), UNITS, unit, options, report):
        if found.setdefault(*row.value) != row.value[1]:
            raise InputError(
                row.says(msg("an earlier row has other figures for {moment}. Keep one.", moment=row.value[0]))
            )
    if uncapped := [name for name, one in found.items() if one.bid_cap is None and not one.runs_with_river]:
        problem = msg(
            "there is no bid_cap for {names}, so the checks that need it are not made. Fill it in.",
            names=some(uncapped),
        )
        report.warnings.append(Place(file.name).says(problem))
    return found
