"""A row for each day: the H1–H48 table, and the market's daily file, which has no headings."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import PurePosixPath

import numpy as np

from dppa.language.messages import InputError, Message, msg
from dppa.settlement.exact import Integers
from dppa.sheets.grid import Cell, Column, Grid, as_text
from dppa.sheets.headings import DAY, Headings, names
from dppa.sheets.meters.context import multipliers, with_context_columns
from dppa.sheets.meters.layout import (
    METER_HEADINGS,
    Layout,
    Stream,
    channel_names,
    chosen_channels,
    meter_column,
    rows_of_channel,
    rows_with_values,
    values_of,
    wanted_meters,
)
from dppa.sheets.meters.measures import Measure, measure_of, reactive_partner, settled_measure
from dppa.sheets.numbers import MARK_LABELS, decimal_mark, is_number, last_digit, parse_column
from dppa.sheets.options import STEPS, Options, Report
from dppa.sheets.slots import days_table, slot_columns
from dppa.sheets.stamps import DAY_MINUTES, parse_stamp
from dppa.sheets.table import MOST_TITLE_ROWS, Table
from dppa.sheets.timeline import moment_of, read_days, slots_timeline

DAYS_HEADINGS: Headings = {
    **METER_HEADINGS,
    "day": DAY,
    "total": names("total, sum, tổng, tổng cộng, cộng, tổng ngày, tổng sản lượng"),
}
DAILY_FILE_VALUES = 48
_DAILY_FILE_NAME = re.compile(r"([0-3][0-9])([01][0-9])([0-9])(\w+)")


def read_days_layout(grid: Grid, options: Options, report: Report) -> Layout | None:
    """None where the sheet has another layout."""
    if len(grid.columns) < DAY_MINUTES // max(STEPS):
        return None
    for index in range(min(len(grid), MOST_TITLE_ROWS)):
        row = grid.row(index)
        if _is_daily_file_row(row):
            return _daily_file(grid.spelled_out().take(np.arange(len(grid)) >= index), options, report)
        if slots := slot_columns(row):
            return read_days_table(with_context_columns(days_table(grid, index, DAYS_HEADINGS)), slots, options, report)
    return None


def read_days_table(table: Table, slots: Sequence[int], options: Options, report: Report) -> Layout:
    return _layout(table, slots, options, report, msg("a row for each day"))


def meter_in_file_name(name: str) -> str | None:
    """The daily file is named by day, month, the year's last digit and the meter's code."""
    found = _DAILY_FILE_NAME.fullmatch(PurePosixPath(name).stem)
    return found[4] if found else None


def _is_daily_file_row(row: Sequence[Cell]) -> bool:
    stamp = parse_stamp(row[0])
    named = isinstance(row[1], str) and not is_number(row[1])
    return bool(stamp and stamp.has_date and named and any(map(is_number, row[2:])))


def _daily_file(grid: Grid, options: Options, report: Report) -> Layout:
    width = 2 + DAILY_FILE_VALUES
    spilled = [int((~column.blank).argmax()) for column in grid.columns[width:] if not column.blank.all()]
    if spilled or len(grid.columns) < width:
        problem = msg("a row of the daily file must have a date, a channel and 48 values. Export it again.")
        raise grid.error(problem, min(spilled, default=0))
    table = Table(grid, ["date", "channel"], {"day": 0, "channel": 1})
    name = _DAILY_FILE_NAME.fullmatch(PurePosixPath(grid.place.file).stem)
    layout = _layout(
        table,
        range(2, width),
        options,
        report,
        msg("the market's daily file"),
        in_name=meter_in_file_name(grid.place.file),
    )
    day = moment_of(layout.streams[0].timeline.minutes.min()).date()
    if name and (int(name[1]), int(name[2]), int(name[3])) != (day.day, day.month, day.year % 10):
        problem = msg("the file's name gives another date. The date inside it, {day}, is used.", day=day)
        report.warnings.append(grid.place.says(problem))
    return layout


def _layout(
    table: Table,
    slots: Sequence[int],
    options: Options,
    report: Report,
    description: Message,
    in_name: str | None = None,
) -> Layout:
    columns = list(table.body.columns)
    if "day" in table and table["day"].blank.any():
        # Merged day cells are filled before rows without a date are judged.
        valued = ~np.logical_and.reduce([columns[n].blank for n in slots]) & ~table.totals
        table = table.take(valued)
        columns = list(table.body.columns)
        columns[table.positions["day"]] = table["day"].filled_down()
        table = replace(table, body=replace(table.body, columns=columns))
    table = rows_with_values(table, slots)
    _refuse_short_rows(table.body, slots)
    meters = meter_column(table, options, in_name=in_name)
    wanted = wanted_meters(meters, options)
    table, meters = table.take(wanted), meters.take(wanted)
    grid, channels = table.body, table["channel"].filled_down()
    mark = decimal_mark(grid, [*(grid.columns[n] for n in slots), table["total"]], options, report)
    days, notes = read_days(table, table["day"], options, report)

    if channels.blank.all():
        labels = [table.labels[slots[0]], table.label("total")]
        label = next((name for name in labels if (found := measure_of(name)) and found.unit), labels[0])
        measure = replace(settled_measure(label, table.titles, grid, options), name=labels[0])
        parts = [(measure, np.ones(len(grid), dtype=bool))]
    else:
        parts = []
        for name, rows in chosen_channels(grid, meters, channels, options).items():
            active = settled_measure(name, table.titles, grid, options)
            parts.append((active, rows & rows_of_channel(channels, name)))
            if partner := reactive_partner(active, [as_text(cell) for cell in channels.take(rows).cells]):
                parts.append((partner, rows & rows_of_channel(channels, partner.name)))
    streams = [
        _stream(table.take(rows), slots, meters.take(rows), days[rows], measure, mark, options, report)
        for measure, rows in parts
    ]
    notes = [description, MARK_LABELS[mark], *notes]
    if "total" in table:
        notes.append(msg("each day checked against its total"))
    return Layout(streams, notes, {"channel": channel_names(channels)})


def _refuse_short_rows(grid: Grid, slots: Sequence[int]) -> None:
    """A value that was dropped with its separator would shift all the later ones."""
    for index, row in enumerate(grid.rows.tolist() if grid.separator else ()):
        if grid.widths and min(slots) < grid.widths[row - 1] <= max(slots):
            problem = msg(
                "the row has fewer than {count} values, so their times are not known. Export the file again.",
                count=len(slots),
            )
            raise grid.error(problem, index)


def _stream(
    table: Table,
    slots: Sequence[int],
    meters: Column,
    days: Integers,
    measure: Measure,
    mark: str,
    options: Options,
    report: Report,
) -> Stream:
    grid, step = table.body, DAY_MINUTES // len(slots)
    values = values_of(table, slots, mark, measure, report)
    if "total" in table:
        _check_totals(table, slots, meters, days, mark, hours=Decimal(step) / 60 if measure.power else None)
    minutes = (days[:, np.newaxis] + np.arange(len(slots)) * step).ravel()
    factors = multipliers(table, mark, measure, options, report)
    return Stream(
        measure,
        Column(np.repeat(meters.codes, len(slots)), meters.cells),
        slots_timeline(table, minutes, step, options, []),
        values,
        np.repeat(grid.rows, len(slots)),
        [factor for factor in factors for _ in slots] if factors else None,
    )


def _check_totals(
    table: Table, slots: Sequence[int], meters: Column, days: Integers, mark: str, hours: Decimal | None
) -> None:
    """Each printed value may be half its last digit from the one that was summed, and so may the total."""
    grid = table.body
    columns = [table["total"], *(grid.columns[n] for n in slots)]
    numbers = [parse_column(grid, column, mark) for column in columns]
    problems = []
    for index in range(len(grid)):
        total, *row = (parsed[column.codes[index]] for parsed, column in zip(numbers, columns, strict=True))
        values = [value for value in row if value is not None]
        if total is None or not values:
            continue
        added = sum(values, Decimal(0))
        allowed = (min(map(last_digit, values)) * len(values) + last_digit(total)) / 2
        lost_a_value = len(values) < len(row) and total > added
        if lost_a_value or any(abs(added * factor - total) <= allowed for factor in (1, hours or 1)):
            continue
        problem = msg(
            "the values of meter {meter} for {day} add up to {added}, but the row's total is {total}. "
            "Correct the wrong figure, or export the file again.",
            meter=meters[index],
            day=moment_of(days[index]).date(),
            added=added,
            total=total,
        )
        problems.append(grid.place.says(problem, grid.rows[index]))
    if problems:
        raise InputError(*problems)
