"""The path of power that a unit was instructed to follow (art. 86)."""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from dppa.wholesale.market import ZERO

Path = Sequence[tuple[Fraction, Fraction]]  # minutes and MW, joined by straight lines


class Order(NamedTuple):
    minute: Fraction
    mw: Fraction
    ramp: Fraction  # MW a minute


def instructed_path(opening_mw: Fraction, orders: Sequence[Order], minutes: int) -> Path:
    """Over any number of intervals. A new order starts from the level reached."""
    path = [(ZERO, opening_mw)]
    for order in sorted(orders):
        level = _level(path[-2:], order.minute)  # the last order's ramp
        while path and path[-1][0] >= order.minute:
            path.pop()
        ramp_minutes = abs(order.mw - level) / order.ramp
        path.append((order.minute, level))
        path.append((order.minute + ramp_minutes, order.mw))
    last_minute, last_mw = path[-1]
    path.append((max(last_minute, Fraction(minutes)), last_mw))
    return path


def energy_kwh(path: Path, start: int, end: int, *, at_least_mw: Fraction = ZERO) -> Fraction:
    """Qdd between two minutes, or with the scheduled power as `at_least_mw`, Qdd*."""
    path = _around(path, start, end)
    times = {Fraction(start), Fraction(end), *(minute for minute, _ in path)}
    for (t0, p0), (t1, p1) in pairwise(path):
        if min(p0, p1) < at_least_mw < max(p0, p1):
            times.add(t0 + (t1 - t0) * (at_least_mw - p0) / (p1 - p0))
    points = [(time, max(_level(path, time), at_least_mw)) for time in sorted(times) if start <= time <= end]
    mw_minutes = ZERO
    for (t0, p0), (t1, p1) in pairwise(points):
        mw_minutes += (t1 - t0) * (p0 + p1) / 2
    return mw_minutes * 1000 / 60


def highest_mw(path: Path, start: int, end: int) -> Fraction:
    path = _around(path, start, end)
    edges = (_level(path, Fraction(minute)) for minute in (start, end))
    return max(*edges, *(mw for minute, mw in path if start <= minute <= end))


def _around(path: Path, start: int, end: int) -> Path:
    """Only the points that shape this stretch, of a month's thousands."""
    return path[max(bisect_left(path, (start,)) - 1, 0) : bisect_left(path, (end + 1,)) + 1]


def _level(path: Path, minute: Fraction) -> Fraction:
    for (t0, p0), (t1, p1) in pairwise(path):
        if t0 <= minute < t1:
            return p0 + (p1 - p0) * (minute - t0) / (t1 - t0)
    return path[-1][1]
