"""Tables of forward contracts' agreed quantities and prices, by half-hour."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from dppa.language.messages import Message, msg
from dppa.sheets.bounded import CONTRACT_PRICE, QUANTITY, join
from dppa.sheets.grid import Grid, as_text
from dppa.sheets.headings import TIME_HEADINGS, Headings, names
from dppa.sheets.intervals import HALF_HOUR, Monthly, Samples, by_month, groups, side_of, step_of
from dppa.sheets.limits import Limits
from dppa.sheets.meters.measures import measure_of, unit_in_titles
from dppa.sheets.numbers import MARK_LABELS, decimal_mark, refuse_unless_code
from dppa.sheets.options import Options, Report
from dppa.sheets.series_rows import timed_rows
from dppa.sheets.sums import check_sums
from dppa.sheets.table import each_table, how_read
from dppa.sheets.time_columns import find_series
from dppa.sheets.timeline import check_span, lacks_time, read_timeline

SCHEDULE_HEADINGS: Headings = {
    "contract": names("contract, contract code, hợp đồng, mã hợp đồng, số hợp đồng"),
    **TIME_HEADINGS,
    "kwh": names("kwh, quantity, qc, sản lượng, sản lượng cam kết, sản lượng hợp đồng, mwh"),
    "price": names("price, pc, giá, giá hợp đồng, giá cam kết"),
}


@dataclass
class Schedules:
    """By contract and month."""

    wh: dict[str, Monthly] = field(default_factory=dict)
    prices: dict[str, Monthly] = field(default_factory=dict)
    places: dict[str, Message] = field(default_factory=dict)  # where each contract first appears


def read_schedules(grids: Iterable[Grid], options: Options, report: Report, limits: Limits) -> Schedules:
    schedules = Schedules()
    each_table(grids, partial(_read_grid, into=schedules, options=options, report=report, limits=limits), report)
    return schedules


def _lacking(positions: Mapping[str, int], labels: Sequence[str]) -> list[str]:
    missing = lacks_time(positions) + ([] if "contract" in positions else ["contract"])
    return missing + ([] if {"kwh", "price"} & positions.keys() else ["kwh / price"])


def _read_grid(grid: Grid, *, into: Schedules, options: Options, report: Report, limits: Limits) -> None:
    table = find_series(grid, SCHEDULE_HEADINGS, lacking=_lacking)
    table = timed_rows(table, [table["kwh"], table["price"]])
    body, contracts = table.body, table["contract"].filled_down()
    if not len(body):
        return
    refuse_unless_code(body, contracts)
    if contracts.blank.any():
        raise body.error(
            msg("the contract's code is missing. Fill it in, or delete the row."),
            int(contracts.blank.argmax()),
        )
    mark = decimal_mark(body, [table["kwh"], table["price"]], options, report)
    timeline = read_timeline(table, options, report, series=contracts)
    check_span(body, timeline.minutes, limits)
    side, side_notes = side_of(timeline, grid.place)
    if "kwh" in table:
        check_sums(table, table.positions["kwh"], mark, report, is_power=False)
    named = measure_of(table.label("kwh"))
    per_unit = 1000 if ((named and named.unit) or unit_in_titles(table.titles)) == "mwh" else 1
    for name, bounds, target in (("kwh", QUANTITY, into.wh), ("price", CONTRACT_PRICE, into.prices)):
        if name not in table:
            continue
        values = bounds.read(table, name, mark, factor=per_unit if name == "kwh" else 1)
        for code, rows in groups(contracts.codes):
            contract = as_text(contracts.cells[code])
            subject = msg("contract {contract}", contract=contract)
            samples = bounds.distinct(
                Samples(grid.place, subject, timeline.minutes[rows], values[rows], body.rows[rows])
            )
            # A schedule is agreed for each half-hour, so an hour's figure is never spread over two.
            step_of(samples, HALF_HOUR)
            samples = replace(samples, minutes=samples.minutes - (HALF_HOUR if side == "end" else 0))
            monthly = by_month(samples.minutes, samples.values, np.zeros(len(samples.rows), dtype=np.uint8))
            into.places.setdefault(contract, grid.place.describe(body.rows[rows[0]]))
            join(target.setdefault(contract, {}), monthly, grid.place, subject)
    report.notes.append(how_read(grid, [MARK_LABELS[mark], *timeline.notes, *side_notes]))
