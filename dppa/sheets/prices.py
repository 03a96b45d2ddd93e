"""Tables of spot prices."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial

import numpy as np

from dppa.language.messages import Message, msg
from dppa.settlement.exact import PRICE_UNIT, Integers, unscaled
from dppa.settlement.periods import Month
from dppa.settlement.prices import PRICE_CHANNELS, SpotPrices, complete_prices
from dppa.settlement.series import MISSING
from dppa.sheets.bounded import FACTOR, PRICE, join
from dppa.sheets.grid import Grid, as_text, quoted
from dppa.sheets.headings import TIME_HEADINGS, Headings, names
from dppa.sheets.intervals import HALF_HOUR, Monthly, Samples, by_month, side_of, step_of
from dppa.sheets.limits import Limits
from dppa.sheets.numbers import MARK_LABELS, decimal_mark
from dppa.sheets.options import Options, Report
from dppa.sheets.series_rows import timed_rows
from dppa.sheets.table import MOST_TITLE_ROWS, Table, each_table, find_table, how_read
from dppa.sheets.text import squash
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
_FMP_TOLERANCE = PRICE_UNIT // 10  # from SMP + CAN


def read_prices(grids: Iterable[Grid], options: Options, report: Report, limits: Limits) -> dict[Month, SpotPrices]:
    channels: dict[str, Monthly] = {name: {} for name in PRICE_CHANNELS}
    each_table(grids, partial(_read_grid, into=channels, options=options, report=report, limits=limits), report)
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


def _read_grid(grid: Grid, *, into: dict[str, Monthly], options: Options, report: Report, limits: Limits) -> None:
    _refuse_dashboard_prices(grid)
    table = find_table(grid, PRICE_HEADINGS, lacking=_lacking)
    table = timed_rows(table, [table[name] for name in PRICE_CHANNELS])
    if not len(table.body):
        return
    body = table.body
    mark = decimal_mark(body, [table[name] for name in PRICE_CHANNELS], options, report, small=table["k"].cells)
    timeline = read_timeline(table, options, report)
    check_span(body, timeline.minutes, limits)
    side, side_notes = side_of(timeline, grid.place)
    given = {}
    for name in PRICE_CHANNELS:
        values = RANGES[name].read(table, name, mark)
        samples = Samples(grid.place, msg("{name}", name=name), timeline.minutes, values, body.rows)
        given[name] = RANGES[name].distinct(samples)
    stamps = given["fmp"]
    hourly = not (stamps.minutes % 60).any() and timeline.step != HALF_HOUR
    step = step_of(stamps, 60 if hourly else HALF_HOUR)
    starts = stamps.minutes - step if side == "end" else stamps.minutes
    halves = step // HALF_HOUR
    starts = (starts[:, np.newaxis] + np.arange(halves) * HALF_HOUR).ravel()
    for name, values in _completed(table, given, report).items():
        monthly = by_month(starts, np.repeat(values, halves), np.zeros(len(starts), dtype=np.uint8))
        join(into[name], monthly, grid.place, given[name].subject)
    length = msg("hourly prices, each holding for both halves") if hourly else msg("half-hourly prices")
    report.notes.append(how_read(grid, [MARK_LABELS[mark], *timeline.notes, *side_notes, length]))


def _completed(table: Table, given: Mapping[str, Samples], report: Report) -> dict[str, Integers]:
    """With the prices that follow from the others, which must keep to the same limits."""
    stamps = given["fmp"]
    place = table.body.place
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
