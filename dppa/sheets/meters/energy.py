"""One meter's rows, as energy or power at any step, to Wh in each half-hour."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from dppa.language.messages import InputError, msg
from dppa.settlement.exact import ENERGY_PLACES, MOST_KWH, WH_PER_KWH, Integers, nearest_each
from dppa.settlement.series import MISSING, Quality
from dppa.sheets.intervals import HALF_HOUR, Monthly, Samples, by_month
from dppa.sheets.meters import running_totals
from dppa.sheets.meters.measures import FINE_PLACES, MOST_FINE
from dppa.sheets.timeline import moment_of

FINE_PER_WH = 10 ** (FINE_PLACES - ENERGY_PLACES)
_MOST_PARTS_UNCHECKED = 6  # A sum of more values at the limit would overflow.

# Released names.
FEWEST_RISING_VALUES = running_totals.FEWEST_RISING_VALUES
register_differences = running_totals.register_differences
refuse_unlabelled_register = running_totals.refuse_unlabelled_register


def half_hours(samples: Samples, *, step: int, power: bool) -> Monthly:
    """`samples` are in time order and stamped at the start. A part-filled half-hour is missing."""
    samples = samples.take(samples.values != MISSING)
    if step == 2 * HALF_HOUR:
        whole = nearest_each(samples.values, FINE_PER_WH)
        # An odd Wh goes to one half, so that the hour's total is kept.
        halves = np.column_stack([whole - whole // 2, whole // 2]).ravel()
        _refuse_excess(samples, np.arange(len(halves)) // 2, halves)
        starts = np.column_stack([samples.minutes, samples.minutes + HALF_HOUR]).ravel()
        return by_month(starts, halves, np.full(len(halves), Quality.SPLIT.value, dtype=np.uint8))
    parts = HALF_HOUR // step
    if not len(samples.minutes):
        return {}
    slots, firsts, sums = samples.minutes // HALF_HOUR, np.arange(len(samples.minutes)), samples.values
    if parts > _MOST_PARTS_UNCHECKED:
        _refuse_excess(samples, firsts, samples.values // FINE_PER_WH)
    if parts > 1:
        firsts = np.flatnonzero(np.diff(slots, prepend=slots[0] - 1))
        full = np.diff(firsts, append=len(slots)) == parts
        sums, firsts = np.add.reduceat(sums, firsts)[full], firsts[full]
    divisor = FINE_PER_WH * (2 * parts if power else 1)
    wh = nearest_each(sums, divisor)
    _refuse_excess(samples, firsts, wh)
    rounded_up = np.abs(sums) < np.abs(wh) * divisor
    rounded_up[rounded_up] = np.abs(wh[rounded_up]) % WH_PER_KWH == WH_PER_KWH // 2
    return by_month(slots[firsts] * HALF_HOUR, wh, rounded_up * np.uint8(Quality.ROUNDED_UP.value))


def multiplied(samples: Samples, multipliers: Sequence[Decimal]) -> Samples:
    products = [
        value if value == MISSING else max(-MOST_FINE, min(MOST_FINE, int(value * multiplier)))
        for value, multiplier in zip(samples.values.tolist(), multipliers, strict=True)
    ]
    values = np.array(products, dtype=np.int64)
    return Samples(samples.place, samples.subject, samples.minutes, values, samples.rows)


def _refuse_excess(samples: Samples, indexes: Integers, wh: Integers) -> None:
    if (excess := np.abs(wh) > MOST_KWH * WH_PER_KWH).any():
        index = indexes[excess.argmax()]
        problem = msg(
            "{subject} is past the limit of 100 GWh in a half-hour at {moment}. Check the value and its unit.",
            subject=samples.subject,
            moment=moment_of(samples.minutes[index]),
        )
        raise InputError(samples.place.says(problem, samples.rows[index]))
