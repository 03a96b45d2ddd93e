"""Meter readings from any file: the one entry for commands, cases and uploads."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from dppa.language.messages import InputError, Message, msg, some
from dppa.settlement.exact import kwh
from dppa.settlement.periods import Month
from dppa.settlement.series import MISSING
from dppa.sheets.grid import Grid, Place, as_text, quoted
from dppa.sheets.intervals import (
    HALF_HOUR,
    Monthly,
    Samples,
    groups,
    merge,
    side_of,
    step_of,
    without_repeats,
)
from dppa.sheets.limits import COMMAND_LIMITS, Limits
from dppa.sheets.meters.across_layout import with_days_down
from dppa.sheets.meters.days_layout import read_days_layout
from dppa.sheets.meters.energy import half_hours, multiplied
from dppa.sheets.meters.layout import Layout, Stream
from dppa.sheets.meters.mapped import read_mapped
from dppa.sheets.meters.measures import UNIT_NAMES, in_own_unit
from dppa.sheets.meters.odd_values import spike_in, without_stand_ins
from dppa.sheets.meters.rows_layout import read_rows_layout
from dppa.sheets.meters.running_totals import false_zeros, refuse_unlabelled_register, register_differences
from dppa.sheets.options import Options, Report, Undecided
from dppa.sheets.sides import side_in
from dppa.sheets.sources import SourceFile, read_grids
from dppa.sheets.table import NoSuchTable, each_table, how_read
from dppa.sheets.timeline import Timeline, check_span, moment_of


@dataclass
class Readings:
    """Wh and varh by meter and month."""

    active: dict[str, Monthly] = field(default_factory=dict)
    reactive: dict[str, Monthly] = field(default_factory=dict)
    places: dict[str, Message] = field(default_factory=dict)  # where each meter first appears
    choices: dict[str, list[str]] = field(default_factory=dict)
    meter_months: int = 0

    def add(self, meter: str, monthly: Monthly, place: Place, *, reactive: bool) -> None:
        into = (self.reactive if reactive else self.active).setdefault(meter, {})

        def clash(month: Month, interval: int) -> InputError:
            problem = msg(
                "meter {meter} has {value} for {moment} here, and {other} in an earlier file or sheet "
                "(it first appears in {first}). Leave out the wrong one.",
                meter=meter,
                moment=month.start_of(interval),
                value=kwh(monthly[month].values[interval]),
                other=kwh(into[month].values[interval]),
                first=self.places[meter],
            )
            return place.error(problem)

        self.meter_months += 0 if reactive else len(monthly.keys() - into.keys())
        merge(into, monthly, clash=clash)

    def include(self, other: "Readings", place: Place) -> None:
        self.places = other.places | self.places
        for reactive, series in ((False, other.active), (True, other.reactive)):
            for meter, monthly in series.items():
                self.add(meter, monthly, place, reactive=reactive)


def read_meter_files(
    files: Iterable[SourceFile], options: Options, report: Report, limits: Limits = COMMAND_LIMITS
) -> Readings:
    return read_meter_grids((grid for file in files for grid in read_grids(file, limits)), options, report, limits)


def read_meter_grids(grids: Iterable[Grid], options: Options, report: Report, limits: Limits) -> Readings:
    readings = Readings()
    each_table(grids, partial(_read_grid, into=readings, options=options, report=report, limits=limits), report)
    return readings


def _read_grid(grid: Grid, *, into: Readings, options: Options, report: Report, limits: Limits) -> None:
    layout = _layout_of(grid, options, report, limits)
    into.choices.update({option: names for option, names in layout.choices.items() if names})
    notes = list(layout.notes)
    for stream in layout.streams:
        check_span(replace(grid, rows=stream.rows), stream.timeline.minutes, limits)
        if not stream.measure.reactive:
            notes += _read_stream(stream, grid.place, into, options, report, limits)
            continue
        try:
            _read_stream(stream, grid.place, into, replace(options, values="intervals"), report, limits)
            notes.append(msg("reactive energy from {name}", name=quoted(stream.measure.name)))
        except InputError as error:
            report.warnings.append(msg("Reactive energy was left out. {cause}", cause=error.problems[0]))
    report.notes.append(how_read(grid, notes))


def _layout_of(grid: Grid, options: Options, report: Report, limits: Limits) -> Layout:
    if options.sheet and grid.place.sheet not in (None, options.sheet):
        raise NoSuchTable(grid.place.says(msg("the sheet to read is {name}.", name=quoted(options.sheet))))
    if options.is_mapped:
        return read_mapped(grid, options, report)
    return read_days_layout(grid, options, report) or read_rows_layout(with_days_down(grid, limits), options, report)


def _read_stream(
    stream: Stream, place: Place, into: Readings, options: Options, report: Report, limits: Limits
) -> list[Message]:
    measure = stream.measure
    unit = UNIT_NAMES[measure.unit or "kwh"]
    if measure.register:
        stream = replace(stream, timeline=_register_moments(stream, place, options))
        side, notes = "start", [msg("registers in {unit} from {name}", unit=unit, name=quoted(measure.name))]
    else:
        side, notes = _side_of_intervals(stream, place, options)
        notes.append(msg("values in {unit} from {name}", unit=unit, name=quoted(measure.name)))
    if stream.multipliers:
        notes.append(msg("multiplied by {factors}", factors=some(sorted(set(stream.multipliers)))))
    elif measure.register:
        notes.append(msg("no multiplier (--multiplier gives one)"))
    steps, repeats = set(), 0
    for code, rows in groups(stream.meters.codes):
        meter = as_text(stream.meters.cells[code])
        given = _samples_of(stream, rows, place)
        samples = without_repeats(given, partial(in_own_unit, measure=measure))
        repeats += len(given.rows) - len(samples.rows)
        samples = without_stand_ins(samples, measure, report)
        step = step_of(samples, stream.timeline.step)
        steps.add(step)
        if measure.register:
            samples, step = _from_registers(samples, step, report), max(step, HALF_HOUR)
        elif not (options.values or measure.power):
            refuse_unlabelled_register(samples, measure.name)
        if stream.multipliers:
            by_row = dict(zip(given.rows.tolist(), (stream.multipliers[n] for n in rows.tolist()), strict=True))
            samples = multiplied(samples, [by_row[row] for row in samples.rows.tolist()])
        if side == "end":
            samples = replace(samples, minutes=samples.minutes - step)
        into.places.setdefault(meter, place.describe(given.rows[0]))
        monthly = half_hours(samples, step=step, power=measure.power)
        spike = None if measure.reactive else spike_in(monthly, given.subject)
        if spike:
            report.warnings.append(place.says(spike))
        into.add(meter, monthly, place, reactive=measure.reactive)
        _check_size(into, place, limits)
    notes.append(msg("{steps}-minute intervals", steps=sorted(steps)))
    if 2 * HALF_HOUR in steps:
        notes.append(msg("each hour split evenly"))
    if repeats:
        notes.append(msg("repeated values counted once: {count}", count=repeats))
    if empty := int((stream.values == MISSING).sum()):
        notes.append(msg("empty or error cells, left missing: {count}", count=empty))
    return [*stream.timeline.notes, *notes]


def _side_of_intervals(stream: Stream, place: Place, options: Options) -> tuple[str, list[Message]]:
    """A register runs from midnight to midnight, and then whether it is one is the first question."""
    try:
        return side_of(stream.timeline, place)
    except Undecided:
        if not (options.values or stream.measure.power):
            _, rows = next(groups(stream.meters.codes))
            refuse_unlabelled_register(_samples_of(stream, rows, place), stream.measure.name)
        raise


def _samples_of(stream: Stream, rows: NDArray[np.intp], place: Place) -> Samples:
    """`rows` are one meter's."""
    subject = msg("meter {meter}", meter=as_text(stream.meters[int(rows[0])]))
    return Samples(
        place, subject, stream.timeline.minutes[rows].astype(np.int64), stream.values[rows], stream.rows[rows]
    )


def _register_moments(stream: Stream, place: Place, options: Options) -> Timeline:
    """A register is read at a moment. Where a row names a whole interval, that is one of its ends."""
    timeline = stream.timeline
    if not timeline.spans or not timeline.step:
        return replace(timeline, notes=[note for note in timeline.notes if "side" not in note.values])
    side = options.stamps or side_in(stream.measure.name)
    if not side:
        problem = msg(
            "each register may be read at its interval's start or end. Choose: --stamps start or --stamps end."
        )
        raise Undecided(place.says(problem), option="stamps")
    return replace(timeline, minutes=timeline.minutes + timeline.step * (side == "end"))


def _from_registers(samples: Samples, step: int, report: Report) -> Samples:
    lost = false_zeros(samples)
    if lost.any():
        problem = msg(
            "the register of {subject} shows 0 for no reading, so the intervals around those rows are missing.",
            subject=samples.subject,
        )
        report.warnings.append(samples.place.says(problem, samples.rows[lost.argmax()]))
    energy, backwards = register_differences(samples.without(lost), step=step)
    if backwards.any():
        index = int(np.argmax(backwards))
        problem = msg(
            "the register of {subject} goes backwards after {moment}, so that interval is missing. "
            "The meter may have been reset or replaced.",
            subject=samples.subject,
            moment=moment_of(energy.minutes[index]),
        )
        report.warnings.append(samples.place.says(problem, energy.rows[index]))
    return energy


def _check_size(readings: Readings, place: Place, limits: Limits) -> None:
    if limits.meter_months_used + readings.meter_months > limits.meter_months:
        raise place.error(
            msg(
                "there are over {most} months of meters in all. Import them in parts.",
                most=limits.meter_months,
            )
        )
