"""A column of times as a whole, where one cell alone would be misread."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dppa.language.messages import Message, msg
from dppa.settlement.exact import Integers
from dppa.sheets.grid import Column
from dppa.sheets.options import STEPS
from dppa.sheets.stamps import DAY_MINUTES, Stamp

_FEWEST_LATE = 3


def with_offsets_alike(stamps: Sequence[Stamp]) -> list[Stamp]:
    """06:00-07:00 is no hour, where the other rows have that offset."""
    offsets = {stamp.offset for stamp in stamps} - {None}
    return [
        replace(stamp, length=None, offset=stamp.or_offset) if stamp.or_offset in offsets else stamp for stamp in stamps
    ]


def on_the_step(stamps: Sequence[Stamp], notes: list[Message]) -> Sequence[Stamp]:
    """A logger whose clock is a minute out has most of its times just beside a step."""
    minutes = {stamp.minute or 0 for stamp in stamps}
    nearest = {minute: round(minute / min(STEPS)) * min(STEPS) for minute in minutes}
    beside = [minute for minute in minutes if minute != nearest[minute]]
    if len(minutes) < _FEWEST_LATE or 2 * len(beside) <= len(minutes):
        return stamps
    if any(abs(minute - nearest[minute]) > 1 for minute in beside):
        return stamps
    notes.append(msg("times that are a minute off moved to the nearest step"))
    return [replace(stamp, minute=nearest[stamp.minute or 0]) for stamp in stamps]


def minutes_of_day(stamps: Sequence[Stamp], column: Column) -> Integers:
    """A system that cannot write 24:00 closes its day at 23:59."""
    minutes = np.array([stamp.minute or 0 for stamp in stamps], dtype=np.int32)
    if DAY_MINUTES - 2 not in minutes:  # In steps of a minute, 23:59 is just that.
        minutes[minutes == DAY_MINUTES - 1] = DAY_MINUTES
    return column.spread(minutes)
