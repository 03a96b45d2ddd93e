"""Tables of spot prices."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dppa.language.messages import Message, msg
from dppa.settlement.exact import PRICE_UNIT, Integers, unscaled
from dppa.settlement.periods import Month
from dppa.settlement.prices import PRICE_CHANNELS, SpotPrices, complete_prices
from dppa.settlement.rates import LEAST_LIKELY_PRICE
from dppa.settlement.series import MISSING
from dppa.sheets.bounded import FACTOR, PRICE, join
from dppa.sheets.grid import Grid, as_text, quoted
from dppa.sheets.headings import TIME_HEADINGS, Headings, names
from dppa.sheets.intervals import HALF_HOUR, Monthly, Samples, by_month, side_of, step_of
from dppa.sheets.limits import Limits
from dppa.sheets.numbers import MARK_LABELS, decimal_mark
from dppa.sheets.options import Options, Report
from dppa.sheets.price_layouts import tables_by_price
from dppa.sheets.series_rows import timed_rows
from dppa.sheets.statuses import flagged_rows
from dppa.sheets.table import MOST_TITLE_ROWS, Table, each_table, how_read
from dppa.sheets.text import squash
from dppa.sheets.time_columns import find_series
from dppa.sheets.timeline import check_span, lacks_time, moment_of, read_timeline

PRICE_HEADINGS: Headings = {
    **TIME_HEADINGS,
    "smp": names("smp, giá smp, giá điện năng thị trường"),
    "can": names("can, giá can, giá công suất thị trường"),
    "fmp": names("fmp, giá fmp, giá thị trường toàn phần"),
    "k": names("k, hệ số k, k factor, hệ số tổn thất, hệ số quy đổi tổn thất"),
    "cfmp": names("cfmp, giá cfmp, giá mua thị trường toàn phần"),
}
RANGES = {name: FACTOR if name == "k" else PRICE for name in PRICE_CHANNELS}
_MOST_LIKELY_PRICE = 3500  # VND/kWh: about twice the market's cap
_FMP_TOLERANCE = PRICE_UNIT // 10  # from SMP + CAN


def read_prices(grids: Iterable[Grid], options: Options, report: Report, limits: Limits) -> dict[Month, SpotPrices]:
    channels: dict[str, Monthly] = {name: {} for name in PRICE_CHANNELS}
    apart: dict[str, list[Samples]] = defaultdict(list)  # from tables that give each price rows of its own

    def read(grid: Grid) -> None:
        _refuse_dashboard_prices(grid)
        by_name = tables_by_price(grid, PRICE_HEADINGS, limits)
        for name, table in by_name.items():
            apart[name].append(_half_hours(table, [name], options, report, limits)[name])
        if not by_name:
            table = find_series(grid, PRICE_HEADINGS, lacking=_lacking)
            _add(channels, _half_hours(table, PRICE_CHANNELS, options, report, limits), report)

    each_table(grids, read, report)
    if apart:
        _add(channels, _side_by_side(apart), report)
    return prices_by_month(channels)


def prices_by_month(channels: Mapping[str, Monthly]) -> dict[Month, SpotPrices]:
    months = sorted({month for monthly in channels.values() for month in monthly})
    prices = {}
    for month in months:
        given = {name: monthly[month] for name, monthly in channels.items() if month in monthly}
        prices[month] = SpotPrices.of(given, month)
    return prices


def _lacking(positions: Mapping[str, int], labels: Sequence[str]) -> list[str]:
    missing = lacks_time(positions)
    if "fmp" not in positions and not {"smp", "can"} <= positions.keys():
        missing.append("fmp (smp + can)")
    if not {"k", "cfmp"} & positions.keys():
        missing.append("k / cfmp")
    return missing


def _half_hours(
    table: Table, wanted: Collection[str], options: Options, report: Report, limits: Limits
) -> dict[str, Samples]:
    """Each price by the start of its half-hour. Nothing where the table has no rows."""
    table = timed_rows(table, [table[name] for name in wanted])
    body = table.body
    if not len(body):
        return {}
    mark = decimal_mark(body, [table[name] for name in wanted], options, report, small=table["k"].cells)
    timeline = read_timeline(table, options, report)
    check_span(body, timeline.minutes, limits)
    side, side_notes = side_of(timeline, body.place)
    flagged = flagged_rows(table, (), None, report)
    given = {}
    for name in wanted:
        values = np.where(flagged, MISSING, RANGES[name].read(table, name, mark))
        samples = Samples(body.place, msg("{name}", name=name), timeline.minutes, values, body.rows)
        given[name] = RANGES[name].distinct(samples)
    stamps = next(iter(given.values()))
    hourly = not (stamps.minutes % 60).any() and timeline.step != HALF_HOUR
    step = step_of(stamps, 60 if hourly else HALF_HOUR)
    starts = stamps.minutes - step if side == "end" else stamps.minutes
    halves = step // HALF_HOUR
    starts = (starts[:, np.newaxis] + np.arange(halves) * HALF_HOUR).ravel()
    length = msg("hourly prices, each holding for both halves") if hourly else msg("half-hourly prices")
    report.notes.append(how_read(body, [MARK_LABELS[mark], *timeline.notes, *side_notes, length]))
    return {
        name: replace(one, minutes=starts, values=np.repeat(one.values, halves), rows=np.repeat(one.rows, halves))
        for name, one in given.items()
    }


def _side_by_side(apart: Mapping[str, Sequence[Samples]]) -> dict[str, Samples]:
    """Every price, for each half-hour of which any speaks."""
    pieces = [piece for own in apart.values() for piece in own]
    missing = _lacking({"start": 0, **dict.fromkeys(apart, 0)}, ())
    if missing:
        raise pieces[0].place.error(msg("no row or sheet is named {missing}. Add or rename it.", missing=missing))
    minutes, firsts = np.unique(np.concatenate([piece.minutes for piece in pieces]), return_index=True)
    rows = np.concatenate([piece.rows for piece in pieces])[firsts]
    given = {}
    for name in PRICE_CHANNELS:
        blank = Samples(pieces[0].place, msg("{name}", name=name), minutes, np.full(len(minutes), MISSING), rows)
        own = [blank, *apart.get(name, ())]
        joined: dict[str, Any] = {
            field: np.concatenate([getattr(one, field) for one in own]) for field in ("minutes", "values", "rows")
        }
        given[name] = RANGES[name].distinct(replace(blank, **joined))
    return given


def _add(into: dict[str, Monthly], given: Mapping[str, Samples], report: Report) -> None:
    if not given:
        return
    stamps = given["fmp"]
    completed = _completed(given, report)
    for name, values in completed.items():
        monthly = by_month(stamps.minutes, values, np.zeros(len(values), dtype=np.uint8))
        join(into[name], monthly, stamps.place, given[name].subject)
    _doubt_unlikely(replace(stamps, values=completed["fmp"]), report)


def _doubt_unlikely(fmp: Samples, report: Report) -> None:
    """A few half-hours may clear at 1 dong, but not nearly all."""
    fmp = fmp.take(fmp.values != MISSING)
    positive = fmp.values[fmp.values > 0]
    odd = (fmp.values < 0) | (fmp.values > _MOST_LIKELY_PRICE * PRICE_UNIT)
    if len(positive) and np.percentile(positive, 90) < LEAST_LIKELY_PRICE * PRICE_UNIT:
        odd = fmp.values > 0
    if odd.any():
        index = int(odd.argmax())
        problem = msg(
            "FMP is {value} VND/kWh at {moment}, far outside the market's range. Check the price and its unit.",
            value=unscaled(int(fmp.values[index]), PRICE.places),
            moment=moment_of(fmp.minutes[index]),
        )
        report.warnings.append(fmp.place.says(problem, fmp.rows[index]))


def _completed(given: Mapping[str, Samples], report: Report) -> dict[str, Integers]:
    """With the prices that follow from the others, which must keep to the same limits."""
    stamps = given["fmp"]
    place = stamps.place
    completed = {name: samples.values.tolist() for name, samples in given.items()}
    unequal = []
    for index in range(len(stamps.values)):
        stated = {name: values[index] for name, values in completed.items() if values[index] != MISSING}
        prices = complete_prices(
            smp=stated.get("smp"),
            can=stated.get("can"),
            fmp=stated.get("fmp"),
            k=stated.get("k"),
            cfmp=stated.get("cfmp"),
        )
        fault = _range_fault("fmp", prices["fmp"]) or _range_fault("k", prices["k"])
        if fault:
            raise place.error(fault, stamps.rows[index])
        if _is_not_the_sum(prices["fmp"], prices["smp"], prices["can"]):
            unequal.append(index)
        for name, price in prices.items():
            if price is not None:
                completed[name][index] = price
    if unequal:
        problem = msg(
            "FMP is not SMP + CAN at {moment} (rows like this: {count}). FMP is used; check the prices.",
            moment=moment_of(stamps.minutes[unequal[0]]),
            count=len(unequal),
        )
        report.warnings.append(place.says(problem, stamps.rows[unequal[0]]))
    return {name: np.array(values, dtype=np.int64) for name, values in completed.items()}


def _range_fault(name: str, value: int | None) -> Message | None:
    if value is None:
        return None
    bounds = RANGES[name]
    return bounds.fault(name, unscaled(value, bounds.places))


def _is_not_the_sum(fmp: int | None, smp: int | None, can: int | None) -> bool:
    if fmp is None or smp is None or can is None:
        return False
    return abs(smp + can - fmp) > _FMP_TOLERANCE


def _refuse_dashboard_prices(grid: Grid) -> None:
    for index in range(min(len(grid), MOST_TITLE_ROWS)):
        labels = [as_text(cell) for cell in grid.row(index)]
        marginal = [label for label in labels if squash(label).startswith("giabien")]
        if marginal and sum(map(bool, labels)) > 1 and not {"smp", "fmp"} & set(map(squash, labels)):
            problem = msg(
                "{label} is the regional marginal price (giá biên) of the operator's dashboard, not the "
                "settlement SMP. Use the operator's settlement prices: FMP, or SMP and CAN.",
                label=quoted(marginal[0]),
            )
            raise grid.error(problem, index)
