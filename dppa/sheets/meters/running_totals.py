"""Registers: telling one from intervals' own values, and the energy between its readings."""

import re

import numpy as np

from dppa.language.messages import msg
from dppa.settlement.exact import Integers
from dppa.settlement.periods import INTERVALS_PER_DAY, Mask, runs
from dppa.settlement.series import MISSING
from dppa.sheets.intervals import HALF_HOUR, Samples
from dppa.sheets.meters.measures import FINE_PLACES
from dppa.sheets.options import Undecided
from dppa.sheets.stamps import DAY_MINUTES
from dppa.sheets.text import fold

FEWEST_RISING_VALUES = 8
_FEWEST_WHEN_NAMED = 3
_LEVEL_TIMES_RISE = 20
_SURE_LEVEL_TIMES_RISE = 5000
_HIGH_LEVEL = 50_000 * 10**FINE_PLACES  # kWh: a steady 100 MW, if it were a half-hour's
_JUMP_TIMES_RISE = 3
_RISES_FOR_EACH_FALL = 8
_SOUNDS_LIKE_ONE = re.compile(
    r"\b(total|daily|today|e ?day|lifetime|counter|reading|tong|(san luong|trong) ngay|tich luy|cong don)\b"
)


def register_differences(samples: Samples, *, step: int) -> tuple[Samples, Mask]:
    """The energy between readings one step apart, and where the register went backwards."""
    samples = samples.take(samples.values != MISSING)
    # Across a lost reading the register still knows the half-hour, if both its ends were read.
    samples = samples.take(samples.minutes % max(step, HALF_HOUR) == 0)
    adjacent = np.diff(samples.minutes) == max(step, HALF_HOUR)
    rises = np.diff(samples.values)[adjacent]
    opening = samples.take(np.flatnonzero(adjacent))
    backwards = rises < 0
    # After a reading that dropped out, the climb back to the old level is no energy either.
    returning = np.append(False, backwards[:-1] & (rises[1:] >= -rises[:-1]))[: len(rises)]
    values = np.where(backwards | returning, MISSING, rises)
    return Samples(samples.place, samples.subject, opening.minutes, values, opening.rows), backwards


def false_zeros(samples: Samples) -> Mask:
    """Where a register shows 0 for no reading. One that then climbs from 0 is new, or was reset."""
    present = np.flatnonzero(samples.values != MISSING)
    values = samples.values[present]
    false = np.zeros(len(samples.values), dtype=bool)
    rises = np.diff(values)[(values[1:] > 0) & (values[:-1] > 0)]
    longest_climb = _JUMP_TIMES_RISE * int(rises.max(initial=0))
    has_climbed = False
    for start, end in runs(values == 0):
        if end == len(values):
            is_false = start > 0 and not has_climbed
        else:
            is_false = bool(len(rises)) and values[end] > longest_climb
            has_climbed |= not is_false
        false[present[start:end]] = is_false
    return false


def refuse_unlabelled_register(samples: Samples, name: str = "") -> None:
    """Read as intervals, a register would bill many times the energy."""
    samples = samples.take(samples.values != MISSING)
    rises = np.diff(samples.values)
    if 3 * np.count_nonzero(rises < 0) > len(rises):  # the usual case
        return
    is_suggested = bool(_SOUNDS_LIKE_ONE.search(fold(name)))
    if len(samples.values) < (_FEWEST_WHEN_NAMED if is_suggested else FEWEST_RISING_VALUES):
        return
    values = samples.values
    has_nights = values[0] == values[-1] == 0  # Otherwise a 0 may be a reading that dropped out.
    if _keeps_rising(values if has_nights else values[values != 0], is_suggested) or _restarts_daily(
        samples, is_suggested
    ):
        problem = msg(
            "the values of {subject} keep rising, as a register's do. "
            "Say what they are: --values registers or --values intervals.",
            subject=samples.subject,
        )
        raise Undecided(samples.place.says(problem), option="values")


def _keeps_rising(values: Integers, is_suggested: bool) -> bool:
    """Far above its rises, or for days on end. It may dip, and may seldom rise."""
    changes = np.diff(values)
    rises = changes[changes > 0]
    falls = np.count_nonzero(changes < 0)
    if not len(rises):
        return is_suggested and not falls and len(values) >= FEWEST_RISING_VALUES and bool(values[0] > _HIGH_LEVEL)
    if falls * _RISES_FOR_EACH_FALL > len(rises):
        return False
    if values[0] > _SURE_LEVEL_TIMES_RISE * np.median(rises) and len(rises) > 2:
        return True
    is_high = values[0] > _LEVEL_TIMES_RISE * np.median(rises)
    is_new_meter = falls == 1 and -changes.min() > _LEVEL_TIMES_RISE * np.median(rises)
    if falls and values[-1] <= values[0] and not (is_high and is_new_meter):
        return False
    if is_suggested and (is_high or len(rises) >= FEWEST_RISING_VALUES):
        return True
    is_uneven = len(set(rises.tolist())) > 2  # unlike a made-up ramp, or a load that steps up
    is_long = len(rises) > INTERVALS_PER_DAY // 2 + 4
    return is_uneven and bool(is_high or is_long)


def _restarts_daily(samples: Samples, is_suggested: bool) -> bool:
    """It falls once a day at most, and then to about nothing."""
    values = samples.values
    changes = np.diff(values)
    falls = np.flatnonzero(changes < 0)
    days = int(np.ptp(samples.minutes)) // DAY_MINUTES + 1
    rises = changes[changes > 0]
    if len(falls) > days or (values[falls + 1] > values[falls] // 4).any():
        return False
    if 2 * rises.max(initial=0) > values.max():  # It is switched on, and does not build up.
        return False
    if not is_suggested and len(set(rises.tolist())) <= 2:
        return False
    # Within one day, only its level evening tells it from a morning's climb.
    if not len(falls) and changes[-1] and not is_suggested:
        return False
    return len(rises) >= FEWEST_RISING_VALUES * max(len(falls), 1)
