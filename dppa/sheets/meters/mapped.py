"""A table that its user has marked: the row of headings, and the columns of the time, the meters and the values."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dppa.language.messages import msg, some
from dppa.sheets.grid import Grid, as_text, quoted
from dppa.sheets.headings import TIME_HEADINGS
from dppa.sheets.meters.context import with_context_columns, with_units_out_of_cells
from dppa.sheets.meters.days_layout import read_days_table
from dppa.sheets.meters.layout import Layout
from dppa.sheets.meters.measures import measure_of, unit_in_titles
from dppa.sheets.meters.rows_layout import ROWS_HEADINGS, read_one_column
from dppa.sheets.meters.wide_layout import code_in, read_meters_across
from dppa.sheets.options import STEPS, Options, Report, Undecided
from dppa.sheets.stamps import DAY_MINUTES
from dppa.sheets.table import Table, is_total_label
from dppa.sheets.text import unaccented
from dppa.sheets.time_columns import first_timed_row, is_time, table_under, with_times_at
from dppa.sheets.unreadable import column_at, letters_of

_MONTH_OR_DAY = re.compile(r"\b([0-9]{1,2}[-/.]){1,2}20[0-9]{2}\b|\b20[0-9]{2}([-/.][0-9]{1,2}){1,2}\b")
COLUMNS = re.compile(r"[A-Za-z]{1,3}(:[A-Za-z]{1,3})?(, ?[A-Za-z]{1,3}(:[A-Za-z]{1,3})?)*")


def read_mapped(grid: Grid, options: Options, report: Report) -> Layout:
    table = _headed(grid, options)
    _refuse_other_headings(table, options)
    times, meters, values = (
        _marked(grid, text) for text in (options.time_columns, options.meter_column, options.value_columns)
    )
    if not times or not values or len(meters) > 1 or len({*times, *meters, *values}) < len([*times, *meters, *values]):
        problem = msg(
            "mark the time and the values, and no column twice or more than one for the meters: "
            "--time-columns A --value-columns B."
        )
        raise Undecided(grid.place.says(problem), option="value_columns" if times else "time_columns")
    unmarked = {name: n for name, n in table.positions.items() if n not in (*meters, *values)}
    timed = with_times_at(replace(table, positions=unmarked), times)
    if not timed:
        problem = msg("the columns {letters} hold no date and time. Mark others.", letters=list(map(letters_of, times)))
        raise Undecided(grid.place.says(problem), option="time_columns")
    table = with_units_out_of_cells(timed.claiming(meter=meters[0]) if meters else timed)

    has_days_alone = table.positions.keys() & TIME_HEADINGS.keys() == {"day"}
    if has_days_alone and DAY_MINUTES / len(values) in STEPS:
        return read_days_table(with_context_columns(table), values, options, report)
    if len(values) == 1:
        return read_one_column(with_context_columns(table), values[0], options, report)
    if meters:
        raise grid.error(msg("with a column of meters, mark one column of values."))
    _warn_of_unmarked(table, values, report)
    by_meter = {position: code_in(table.labels[position]) for position in values}
    picked = {position: code for position, code in by_meter.items() if code == options.meter}
    return read_meters_across(table, picked or by_meter, options, report)


def suggested_marks(grid: Grid, options: Options) -> Options:
    """A start for the user: the row above the first time, and the columns that hold times."""
    first = first_timed_row(grid)
    if first is None:
        return replace(options, header_row=int(grid.rows[0]))
    times = [letters_of(position) for position, cell in enumerate(grid.row(first)) if is_time(cell)]
    return replace(options, header_row=int(grid.rows[first - 1]) if first else 0, time_columns=",".join(times))


def marked_headings(grid: Grid, options: Options) -> str | None:
    """For `Options.headings`."""
    if not options.header_row:
        return None
    return _marked_headings(_headed(grid, options), options)


def positions_in(letters: str | None) -> list[int]:
    """From a text such as "B,D:F"."""
    positions: list[int] = []
    for part in letters.replace(" ", "").split(",") if letters else ():
        first, _, last = part.partition(":")
        positions += range(column_at(first), column_at(last or first) + 1)
    return positions


def _warn_of_unmarked(table: Table, values: Sequence[int], report: Report) -> None:
    """A meter that has joined the export since."""
    later = [label for n, label in table.free.items() if n > max(values) and label and not is_total_label(label)]
    if later:
        problem = msg("these columns are not known, and were left out: {columns}.", columns=some(map(quoted, later)))
        report.warnings.append(table.body.place.says(problem))


def _headed(grid: Grid, options: Options) -> Table:
    if options.header_row is None:
        index = (first_timed_row(grid) or 0) - 1
    else:
        index = int(np.searchsorted(grid.rows, options.header_row, side="right")) - 1
    return table_under(grid, index, ROWS_HEADINGS)


def _marked(grid: Grid, letters: str | None) -> Sequence[int]:
    if letters and not COLUMNS.fullmatch(letters):
        raise grid.error(msg("{text} names no columns. Give their letters, as in B or B,D:F.", text=quoted(letters)))
    positions = positions_in(letters)
    if positions and max(positions) >= len(grid.columns):
        raise grid.error(msg("there is no column {letters}. Mark another.", letters=letters_of(max(positions))))
    return positions


def _marked_headings(table: Table, options: Options) -> str:
    """With any unit that the file states elsewhere, since the mapping's own would outrank it."""
    table = with_context_columns(with_units_out_of_cells(table))
    marks = (options.time_columns, options.meter_column, options.value_columns)
    headings = [table.labels[position] for letters in marks for position in _marked(table.body, letters)]
    channels = (measure_of(as_text(cell)) for cell in table["channel"].cells)
    units = {unit_in_titles(table.titles), *(found.unit for found in channels if found)}
    return " | ".join([*headings, *sorted(filter(None, units))])


def _refuse_other_headings(table: Table, options: Options) -> None:
    """A mapping goes by letters, which would read another column of a changed export without a word."""
    found = _marked_headings(table, options)
    if options.headings and _without_dates(found) != _without_dates(options.headings):
        problem = msg(
            "the mapping was made for the headings {expected}, but here they are {found}. Mark this file anew.",
            expected=quoted(options.headings),
            found=quoted(found),
        )
        raise table.body.error(problem)


def _without_dates(headings: str) -> str:
    """A heading may carry its month. Signs and codes stay, as A+ and 1.8.0 tell import from export."""
    return unaccented(_MONTH_OR_DAY.sub("", headings)).replace(" ", "")
