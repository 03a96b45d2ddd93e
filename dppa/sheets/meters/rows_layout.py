"""A row for each interval."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from dppa.language.messages import msg, some
from dppa.settlement.periods import Mask
from dppa.sheets.grid import Column, Grid, as_text, quoted
from dppa.sheets.headings import TIME_HEADINGS
from dppa.sheets.meters.context import multipliers, with_context_columns, with_units_out_of_cells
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
from dppa.sheets.meters.measures import (
    Measure,
    is_beside_energy,
    is_intended,
    measure_of,
    reactive_partner,
    settled_measure,
)
from dppa.sheets.meters.wide_layout import meters_across, read_meters_across
from dppa.sheets.numbers import MARK_LABELS, decimal_mark, is_number
from dppa.sheets.options import Options, Report, Undecided
from dppa.sheets.sums import check_sums
from dppa.sheets.table import Table
from dppa.sheets.text import fold, squash, without_brackets
from dppa.sheets.time_columns import find_series, time_column_notes
from dppa.sheets.timeline import lacks_time, read_timeline

ROWS_HEADINGS = {**METER_HEADINGS, **TIME_HEADINGS}


def read_rows_layout(grid: Grid, options: Options, report: Report) -> Layout:
    table = find_series(grid, ROWS_HEADINGS, lacking=_lacking, shapes_will_do=measure_of)
    table = with_context_columns(with_units_out_of_cells(_with_device_column(table, options)))
    by_meter = meters_across(table, options)
    if by_meter:
        return read_meters_across(table, by_meter, options, report)
    offered = _value_labels(table)
    label = _chosen_label(table, offered, options)
    return read_one_column(table, list(table.labels).index(label), options, report, offered)


def read_one_column(
    table: Table, position: int, options: Options, report: Report, offered: Sequence[str] = ()
) -> Layout:
    """Its rows may be of several meters and channels."""
    table = rows_with_values(table.claiming(value=position), [position])
    meters = meter_column(table, options)
    whole = table
    wanted = wanted_meters(meters, options)
    table, meters = (table, meters) if wanted.all() else (table.take(wanted), meters.take(wanted))

    parts = _parts(table, meters, table.labels[position], options)
    used = {position for _, position, _ in parts} | {table.positions.get("multiplier", position)}
    mark = decimal_mark(table.body, [table.body.columns[n] for n in sorted(used)], options, report)
    streams = []
    for measure, own_position, rows in parts:
        part, owners = table.take(rows), meters if rows.all() else meters.take(rows)
        timeline = read_timeline(part, options, report, series=owners)
        values = values_of(part, [own_position], mark, measure, report)
        factors = multipliers(part, mark, measure, options, report)
        streams.append(Stream(measure, owners, timeline, values, part.body.rows, factors))
    notes = [msg("a row for each interval"), MARK_LABELS[mark], *time_column_notes(table)]
    active = parts[0][0]
    if (
        not active.register
        and "channel" not in table
        and check_sums(whole, position, mark, report, is_power=active.power)
    ):
        notes.append(msg("checked against its totals"))
    choices = {"column": list(offered), "channel": channel_names(table["channel"])}
    return Layout(streams, notes, choices)


def _with_device_column(table: Table, options: Options) -> Table:
    """Under any heading, the column in which the user's meter stands among others."""
    if "meter" in table or not options.meter:
        return table
    for position, label in table.free.items():
        cells = table.body.columns[position].cells
        if options.meter not in map(as_text, cells) or not 1 < len(cells) <= len(table.body) // 2:
            continue
        # A code that is a number may be a value by chance.
        if not is_number(options.meter) or (not measure_of(label) and _has_repeated_times(table)):
            return table.claiming(meter=position)
    return table


def _has_repeated_times(table: Table) -> bool:
    times = np.column_stack([table[name].codes for name in TIME_HEADINGS if name in table])
    return len(np.unique(times, axis=0)) <= 2 * len(times) // 3


def _lacking(positions: Mapping[str, int], labels: Sequence[str]) -> list[str]:
    others = [label for n, label in enumerate(labels) if label and n not in positions.values()]
    # A title such as "Ngày | 01/07/2025" is no heading row.
    valued = any(not label[0].isdigit() or measure_of(label) for label in others) or len(others) > 1
    return lacks_time(positions) + ([] if valued else ["kwh"])


def _value_labels(table: Table) -> list[str]:
    """The columns named as active energy or power, or failing those, any that hold numbers."""
    free = {n: label for n, label in enumerate(table.labels) if label and n not in table.positions.values()}
    measures = [found for label in free.values() if (found := measure_of(label))]
    active = [found.name for found in measures if not found.reactive]
    if not all(map(is_intended, active)):
        return active
    unnamed = [
        label
        for n, label in free.items()
        if not measure_of(label)
        and not is_beside_energy(label)
        and fold(label) not in ("stt", "tt", "no", "minute", "phut")
        and any(map(is_number, table.body.columns[n].cells))
    ]
    return [*active, *unnamed]


def _chosen_label(table: Table, offered: Sequence[str], options: Options) -> str:
    matches = list(offered)
    if options.column:
        wish = squash(options.column)
        matches = [label for label in table.labels if label and squash(label) == wish]
        matches = matches or [label for label in table.labels if squash(without_brackets(label)) == wish]
        matches = matches or [label for label in table.labels if f" {fold(options.column)} " in f" {fold(label)} "]
    elif len(offered) > 1:
        shown = [label for n, label in enumerate(table.labels) if n not in table.body.hidden_columns]
        matches = [label for label in offered if squash(label) == "kwh" and label in shown] or matches
    elif offered and not measure_of(offered[0]) and any(map(is_beside_energy, table.labels)):
        matches = []
    if len(matches) == 1:
        return matches[0]
    if len(matches) > 1 and len(set(matches)) == 1:
        raise table.body.error(msg("two columns are headed {label}. Rename or delete one.", label=quoted(matches[0])))
    choices = list(offered) or [label for label in table.labels if label]
    problem = msg(
        "which column holds the energy to bill? The file has {columns}. Choose one: --column NAME.",
        columns=some(quoted(label) for label in choices),
    )
    raise Undecided(table.body.place.says(problem), option="column", choices=choices)


def _parts(table: Table, meters: Column, label: str, options: Options) -> list[tuple[Measure, int, Mask]]:
    """Each measure to read, with its column and its rows. The active energy comes first."""
    grid, position, channels = table.body, table.positions["value"], table["channel"].filled_down()
    if channels.blank.all():
        everything = np.ones(len(grid), dtype=bool)
        active = settled_measure(label, table.titles, grid, options)
        parts = [(active, position, everything)]
        if partner := reactive_partner(active, table.labels):
            parts.append((partner, list(table.labels).index(partner.name), everything))
        return parts
    parts = []
    for name, rows in chosen_channels(grid, meters, channels, options).items():
        named = measure_of(name)
        active = replace(
            settled_measure(f"{name} {label}" if named and named.unit else label, table.titles, grid, options),
            name=name,
        )
        parts.append((active, position, rows & rows_of_channel(channels, name)))
        if partner := reactive_partner(active, [as_text(cell) for cell in channels.take(rows).cells]):
            partner = replace(partner, register=active.register)
            parts.append((partner, position, rows & rows_of_channel(channels, partner.name)))
    return parts
