"""A row for each interval."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from dppa.language.messages import msg, some
from dppa.settlement.periods import Mask
from dppa.sheets.grid import Column, Grid, as_text, quoted
from dppa.sheets.headings import TIME_HEADINGS
from dppa.sheets.meters.context import multipliers, with_context_columns
from dppa.sheets.meters.layout import (
    METER_HEADINGS,
    Layout,
    Stream,
    channel_names,
    chosen_channels,
    meter_column,
    rows_of_channel,
    wanted_meters,
)
from dppa.sheets.meters.measures import Measure, fine_values, measure_of, reactive_partner, settled_measure
from dppa.sheets.numbers import MARK_LABELS, decimal_mark, is_number
from dppa.sheets.options import Options, Report, Undecided
from dppa.sheets.series_rows import timed_rows
from dppa.sheets.table import Table, find_table
from dppa.sheets.text import fold, squash, without_brackets
from dppa.sheets.timeline import lacks_time, read_timeline


def read_rows_layout(grid: Grid, options: Options, report: Report) -> Layout:
    table = find_table(grid, {**METER_HEADINGS, **TIME_HEADINGS}, lacking=_lacking, shapes_will_do=measure_of)
    table = with_context_columns(table)
    offered = _value_labels(table)
    label = _chosen_label(table, offered, options)
    table = replace(table, positions={**table.positions, "value": list(table.labels).index(label)})
    table = timed_rows(table, [table["value"]])
    if not len(table.body):
        raise grid.error(msg("there are headings but no rows under them. Fill them in, or export the file again."))
    meters = meter_column(table, options)
    wanted = wanted_meters(meters, options)
    table, meters = (table, meters) if wanted.all() else (table.take(wanted), meters.take(wanted))

    parts = _parts(table, meters, label, options)
    used = {position for _, position, _ in parts} | {table.positions.get("multiplier", parts[0][1])}
    mark = decimal_mark(table.body, [table.body.columns[n] for n in sorted(used)], options, report)
    streams = []
    for measure, position, rows in parts:
        part, owners = table.take(rows), meters if rows.all() else meters.take(rows)
        streams.append(
            Stream(
                measure,
                owners,
                read_timeline(part, options, report, series=owners),
                fine_values(part.body, part.body.columns[position], mark, measure),
                part.body.rows,
                multipliers(part, mark, measure, options, report),
            )
        )
    notes = [msg("a row for each interval"), MARK_LABELS[mark]]
    choices = {"column": offered, "channel": channel_names(table["channel"])}
    return Layout(streams, notes, choices)


def _lacking(positions: Mapping[str, int], labels: Sequence[str]) -> list[str]:
    others = [label for n, label in enumerate(labels) if label and n not in positions.values()]
    # A title such as "Ngày | 01/07/2025" is no heading row.
    valued = any(not label[0].isdigit() or measure_of(label) for label in others) or len(others) > 1
    return lacks_time(positions) + ([] if valued else ["kwh"])


def _value_labels(table: Table) -> list[str]:
    """The columns named as active energy or power, or failing those, any that hold numbers."""
    free = {n: label for n, label in enumerate(table.labels) if label and n not in table.positions.values()}
    measures = [found for label in free.values() if (found := measure_of(label))]
    if active := [found.name for found in measures if not found.reactive]:
        return active
    return [
        label
        for n, label in free.items()
        if not measure_of(label)
        and fold(label) not in ("stt", "tt", "no", "minute", "phut")
        and any(map(is_number, table.body.columns[n].cells))
    ]


def _chosen_label(table: Table, offered: Sequence[str], options: Options) -> str:
    matches = list(offered)
    if options.column:
        wish = squash(options.column)
        matches = [label for label in table.labels if label and squash(label) == wish]
        matches = matches or [label for label in table.labels if squash(without_brackets(label)) == wish]
    elif len(offered) > 1:
        matches = [label for label in offered if squash(label) == "kwh"] or matches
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
