"""Meter readings from any file: the one entry for commands, cases and uploads."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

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
from dppa.sheets.meters.energy import half_hours, multiplied, refuse_unlabelled_register, register_differences
from dppa.sheets.meters.layout import Stream
from dppa.sheets.meters.measures import UNIT_NAMES, in_own_unit
from dppa.sheets.meters.rows_layout import read_rows_layout
from dppa.sheets.options import Options, Report, Undecided
from dppa.sheets.sides import side_in
from dppa.sheets.sources import SourceFile, read_grids
from dppa.sheets.table import each_table, how_read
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
    layout = read_days_layout(grid, options, report) or read_rows_layout(with_days_down(grid, limits), options, report)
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


def _read_stream(
    stream: Stream, place: Place, into: Readings, options: Options, report: Report, limits: Limits
) -> list[Message]:
    measure, timeline = stream.measure, stream.timeline
    unit = UNIT_NAMES[measure.unit or "kwh"]
    if measure.register:
        timeline = _register_moments(stream, place, options)
        side, notes = "start", [msg("registers in {unit} from {name}", unit=unit, name=quoted(measure.name))]
    else:
        side, notes = side_of(timeline, place)
        notes.append(msg("values in {unit} from {name}", unit=unit, name=quoted(measure.name)))
    if stream.multipliers:
        notes.append(msg("multiplied by {factors}", factors=some(sorted(set(stream.multipliers)))))
    elif measure.register:
        notes.append(msg("no multiplier (--multiplier gives one)"))
    steps, repeats = set(), 0
    for code, rows in groups(stream.meters.codes):
        meter = as_text(stream.meters.cells[code])
        subject = msg("meter {meter}", meter=meter)
        given = Samples(place, subject, timeline.minutes[rows].astype(np.int64), stream.values[rows], stream.rows[rows])
        samples = without_repeats(given, partial(in_own_unit, measure=measure))
        repeats += len(given.rows) - len(samples.rows)
        step = step_of(samples, timeline.step)
        steps.add(step)
        if measure.register:
            samples, step = _from_registers(samples, step, report), max(step, HALF_HOUR)
        elif not options.values:
            refuse_unlabelled_register(samples)
        if stream.multipliers:
            by_row = dict(zip(given.rows.tolist(), (stream.multipliers[n] for n in rows.tolist()), strict=True))
            samples = multiplied(samples, [by_row[row] for row in samples.rows.tolist()])
        if side == "end":
            samples = replace(samples, minutes=samples.minutes - step)
        into.places.setdefault(meter, place.describe(given.rows[0]))
        into.add(meter, half_hours(samples, step=step, power=measure.power), place, reactive=measure.reactive)
        _check_size(into, place, limits)
    notes.append(msg("{steps}-minute intervals", steps=sorted(steps)))
    if 2 * HALF_HOUR in steps:
        notes.append(msg("each hour split evenly"))
    if repeats:
        notes.append(msg("repeated values counted once: {count}", count=repeats))
    if empty := int((stream.values == MISSING).sum()):
        notes.append(msg("empty or error cells, left missing: {count}", count=empty))
    return [*timeline.notes, *notes]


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
    energy, backwards = register_differences(samples, step=step)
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
