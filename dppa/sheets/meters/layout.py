"""What every layout of meter file yields, and the choices of meter and channel that they share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from dppa.language.messages import Message, msg, some
from dppa.settlement.exact import Integers
from dppa.settlement.periods import Mask
from dppa.settlement.series import MISSING
from dppa.sheets.grid import Column, Grid, as_text, narrow, quoted
from dppa.sheets.headings import METER, MULTIPLIER, Headings, names
from dppa.sheets.intervals import groups
from dppa.sheets.meters.context import meter_in
from dppa.sheets.meters.measures import Measure, fine_values, measure_of
from dppa.sheets.numbers import refuse_unless_code
from dppa.sheets.options import Options, Report, Undecided
from dppa.sheets.series_rows import timed_rows
from dppa.sheets.statuses import flagged_rows
from dppa.sheets.table import Table
from dppa.sheets.text import squash
from dppa.sheets.timeline import Timeline

METER_HEADINGS: Headings = {
    "meter": METER,
    "channel": names("channel, kênh, kênh đo, loại kênh, chiều"),
    "multiplier": MULTIPLIER,
}


@dataclass(frozen=True, eq=False)
class Stream:
    """The values of one measure, for one meter or many, with an element for each stamp."""

    measure: Measure
    meters: Column
    timeline: Timeline
    values: Integers
    rows: NDArray[np.int32]
    multipliers: Sequence[Decimal] | None = None


@dataclass(frozen=True, eq=False)
class Layout:
    streams: Sequence[Stream]
    notes: Sequence[Message]
    choices: dict[str, list[str]] = field(default_factory=dict)  # what --channel and --column could be


def meter_column(table: Table, options: Options, *, in_name: str | None = None) -> Column:
    """The user's word wins where the file names one meter or none, and picks one where it names many."""
    rows = len(table.body)
    if "meter" in table and not table["meter"].blank.all():
        column = table["meter"].filled_down()
        refuse_unless_code(table.body, column)
        if column.blank.any():
            raise table.body.error(
                msg("the meter's code is missing. Fill it in, or delete the row."), int(column.blank.argmax())
            )
        codes = [as_text(cell) for cell in column.cells]
        if not options.meter or options.meter in codes:
            distinct = list(dict.fromkeys(codes))
            position = {code: n for n, code in enumerate(distinct)}
            return Column(column.spread(narrow([position[code] for code in codes])), distinct)
        if len(codes) > 1:
            problem = msg(
                "there is no meter {meter} here, only {found}. Choose one of them with --meter, or none.",
                meter=options.meter,
                found=some(codes),
            )
            raise Undecided(table.body.place.says(problem), option="meter", choices=codes)
    if meter := options.meter or in_name or meter_in(table.titles):
        return Column.constant(meter, rows)
    problem = msg("the file does not say which meter it is from. Name it: --meter CODE.")
    raise Undecided(table.body.place.says(problem), option="meter")


def rows_with_values(table: Table, positions: Sequence[int]) -> Table:
    timed = timed_rows(table, [table.body.columns[position] for position in positions])
    if not len(timed.body):
        raise table.body.error(
            msg("there are headings but no rows under them. Fill them in, or export the file again.")
        )
    return timed


def values_of(table: Table, positions: Sequence[int], mark: str, measure: Measure, report: Report) -> Integers:
    """Row after row. Those that a status marks are missing."""
    columns = [fine_values(table.body, table.body.columns[n], mark, measure) for n in positions]
    values = columns[0] if len(columns) == 1 else np.column_stack(columns)
    if table.free.keys() - {*positions}:
        is_zero = np.logical_and.reduce([(column == 0) | (column == MISSING) for column in columns])
        values[flagged_rows(table, positions, is_zero, report)] = MISSING
    return values.ravel()


def wanted_meters(meters: Column, options: Options) -> Mask:
    return meters.where(options.meter in (None, cell) for cell in meters.cells)


def channel_names(channels: Column) -> list[str]:
    """Those that can hold active energy. Filler rows have no such name."""
    labels = [as_text(cell) for cell in channels.cells if cell is not None]
    measures = [(label, measure_of(label)) for label in labels]
    active = [label for label, found in measures if found and not found.reactive]
    return active or [label for label, found in measures if not found]


def chosen_channels(grid: Grid, meters: Column, channels: Column, options: Options) -> dict[str, Mask]:
    """Each chosen channel's name, and all the rows of the meters that use it."""
    chosen: dict[str, Mask] = {}
    for code, rows in groups(meters.codes):
        meter, own = as_text(meters.cells[code]), channels.take(rows)
        offered = list({squash(name): name for name in channel_names(own)}.values())
        wish = options.channel or options.channels.get(meter)
        matches = [as_text(c) for c in own.cells if squash(as_text(c)) == squash(wish)] if wish else []
        if not matches and (options.channel or len(offered) != 1):
            problem = msg(
                "meter {meter} has the channels {channels}. Choose the one to bill: --channel NAME.",
                meter=meter,
                channels=some(quoted(name) for name in offered or own.cells),
            )
            raise Undecided(grid.place.says(problem), option="channel", choices=offered)
        chosen.setdefault((matches or offered)[0], np.zeros(len(grid), dtype=bool))[rows] = True
    return chosen


def rows_of_channel(channels: Column, name: str) -> Mask:
    return channels.where(squash(as_text(cell)) == squash(name) for cell in channels.cells)
