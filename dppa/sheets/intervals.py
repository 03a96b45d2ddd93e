"""From stamped rows to half-hours: repeats, the interval's length, and which end the stamps mark."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from dppa.language.messages import InputError, Message, msg
from dppa.settlement.exact import Integers
from dppa.settlement.periods import Month, runs
from dppa.settlement.series import MISSING, Series
from dppa.sheets.grid import Place
from dppa.sheets.options import ALL_STEPS, Undecided
from dppa.sheets.sides import stamp_note
from dppa.sheets.stamps import DAY_MINUTES
from dppa.sheets.timeline import EPOCH, Timeline, moment_of

HALF_HOUR = 30
FEWEST_SLOW_ROWS = 10
Monthly = dict[Month, Series]


@dataclass(frozen=True, eq=False)
class Samples:
    """One series' rows. `values` are scaled, and MISSING for an empty cell."""

    place: Place
    subject: Message
    minutes: Integers
    values: Integers
    rows: NDArray[np.int32]

    def take(self, which: NDArray[np.bool_] | NDArray[np.intp]) -> "Samples":
        if which.dtype == bool and which.all():
            return self
        return Samples(self.place, self.subject, self.minutes[which], self.values[which], self.rows[which])

    def without(self, lost: NDArray[np.bool_]) -> "Samples":
        return replace(self, values=np.where(lost, MISSING, self.values))


def groups(codes: NDArray[np.int32]) -> Iterator[tuple[int, NDArray[np.intp]]]:
    """Each code, with its rows in file order."""
    order = np.argsort(codes, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1):
        if len(rows):
            yield int(codes[rows[0]]), rows


def without_repeats(samples: Samples, show: Callable[[int], object]) -> Samples:
    """In time order, one row for each moment. Identical rows are one; a value outranks an empty cell."""
    if (np.diff(samples.minutes) > 0).all():
        return samples
    ordered = samples.take(np.lexsort((samples.values == MISSING, samples.minutes)))
    repeat = np.append(False, np.diff(ordered.minutes) == 0)
    clashes = np.flatnonzero(repeat & (ordered.values != MISSING) & (ordered.values != np.roll(ordered.values, 1)))
    if len(clashes):
        raise InputError(*(_clash(ordered, index, show) for index in clashes[:100].tolist()))
    return ordered.take(~repeat)


def step_of(samples: Samples, stated: int | None) -> int:
    """The interval's length in minutes: the usual distance between rows, which every row must fit."""
    gaps = np.diff(samples.minutes)
    step = stated or HALF_HOUR
    if len(gaps) and (gaps == step).all() and not samples.minutes[0] % step:  # the usual case
        return step
    distances, counts = np.unique(gaps, return_counts=True)
    usual = int(distances[counts.argmax()]) if len(counts) else 0
    step = stated or (usual if usual in ALL_STEPS else HALF_HOUR)
    off_grid = samples.minutes % step != 0
    if off_grid.any():
        index = int(off_grid.argmax())
        problem = msg(
            "{subject} has {step}-minute intervals, and {moment} does not fit them. Correct the time, "
            "or choose the intervals' length: --minutes 5, 10, 15, 30 or 60.",
            subject=samples.subject,
            step=step,
            moment=moment_of(samples.minutes[index]),
        )
        raise Undecided(samples.place.says(problem, samples.rows[index]), option="minutes")
    if not stated:
        _refuse_longer_intervals(samples, step)
    return step


def _refuse_longer_intervals(samples: Samples, step: int) -> None:
    """Rows that keep to a slower beat hold longer intervals, whose energy is not one half-hour's."""
    distances = np.diff(samples.minutes)
    slow = (distances[1:] == distances[:-1]) & (distances[1:] > step)
    for start, end in runs(slow) if step >= HALF_HOUR and slow.any() else ():
        if end - start + 2 >= FEWEST_SLOW_ROWS:
            problem = msg(
                "from {moment}, the rows of {subject} are {distance} minutes apart, not {step}. Export those "
                "days on their own, or if the rows between are missing, say so: --minutes {step}.",
                moment=moment_of(samples.minutes[start]),
                subject=samples.subject,
                distance=int(distances[start]),
                step=step,
            )
            raise Undecided(samples.place.says(problem, samples.rows[start]), option="minutes")


def side_of(timeline: Timeline, place: Place) -> tuple[str, list[Message]]:
    """Where nothing says which end the stamps mark, a series that covers whole days shows it."""
    if timeline.side:
        return timeline.side, []
    earliest, latest = int(timeline.minutes.min()), int(timeline.minutes.max())
    step = timeline.step or int(np.gcd.reduce(timeline.minutes % 60, initial=60))
    for shift in (0, timeline.shift):
        first, last = (earliest - shift) % DAY_MINUTES, (latest - shift) % DAY_MINUTES
        if first == step and last == 0:
            return "end", [stamp_note("end", msg("as the last row is at midnight"))]
        if first == 0 and last != 0:
            return "start", [stamp_note("start", msg("as the first row is at midnight"))]
        if last == DAY_MINUTES - step and first != step:
            return "start", [stamp_note("start", msg("as the last interval ends at midnight"))]
    problem = msg(
        "the times run from {first} to {last}, which does not show whether they mark the start or the end "
        "of each interval. Choose: --stamps start or --stamps end.",
        first=moment_of(earliest),
        last=moment_of(latest),
    )
    raise Undecided(place.says(problem), option="stamps")


def by_month(starts: Integers, values: Integers, flags: NDArray[np.uint8]) -> Monthly:
    """Lay half-hours, in time order, into their months."""
    monthly: Monthly = {}
    done = 0
    while done < len(starts):
        month = Month.of(moment_of(starts[done]))
        first = (month.first_day - EPOCH).days * DAY_MINUTES
        end = int(np.searchsorted(starts, first + month.intervals * HALF_HOUR))
        series = monthly[month] = Series.empty(month)
        slots = (starts[done:end] - first) // HALF_HOUR
        series.values[slots], series.flags[slots] = values[done:end], flags[done:end]
        done = end
    return monthly


def merge(into: Monthly, more: Monthly, *, clash: Callable[[Month, int], InputError]) -> None:
    """Join the same series from two files, which must agree wherever both have a value."""
    for month, series in more.items():
        if earlier := into.get(month):
            differing = series.present & earlier.present & (series.values != earlier.values)
            if differing.any():
                raise clash(month, int(differing.argmax()))
        into[month] = series.over(earlier) if earlier else series


def _clash(samples: Samples, index: int, show: Callable[[int], object]) -> Message:
    problem = msg(
        "{subject} has two values for {moment} ({value} here and {other} in row {row}). "
        "Delete one of them and try again.",
        subject=samples.subject,
        moment=moment_of(samples.minutes[index]),
        value=show(int(samples.values[index])),
        other=show(int(samples.values[index - 1])),
        row=int(samples.rows[index - 1]),
    )
    return samples.place.says(problem, samples.rows[index])
