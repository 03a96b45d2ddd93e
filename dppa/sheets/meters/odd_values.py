"""Values that stand for no reading, and readings that are far outside their own series."""

import re

import numpy as np

from dppa.language.messages import Message, msg
from dppa.settlement.exact import Integers, kwh
from dppa.settlement.periods import Mask
from dppa.settlement.series import MISSING
from dppa.settlement.spikes import spikes
from dppa.sheets.intervals import Monthly, Samples
from dppa.sheets.meters.measures import Measure, in_own_unit
from dppa.sheets.options import Report

# All nines, or the largest number that a logger's word can hold.
_STAND_IN = re.compile(r"9{3,}|32767|32768|65535|16777215|2147483647|2147483648|4294967295")
_MOST_KINDS = 4
_FEWEST_FOR_SPIKES = 12
_SURELY_NO_READING = 99_999


def without_stand_ins(samples: Samples, measure: Measure, report: Report) -> Samples:
    """Such as 999999 or -9999, unless the meter's other values are like it."""
    present = samples.values[samples.values != MISSING]
    for sign in (1, -1):
        for value in _stand_ins(present * sign, measure, is_negative=sign < 0):
            lost: Mask = samples.values == value * sign
            problem = msg(
                "{value} is taken to mean no reading, so its rows are left missing: {count}.",
                value=f"{in_own_unit(value * sign, measure).normalize():f}",
                count=int(lost.sum()),
            )
            report.warnings.append(samples.place.says(problem, samples.rows[lost.argmax()]))
            samples = samples.without(lost)
    return samples


def _stand_ins(values: Integers, measure: Measure, *, is_negative: bool) -> list[int]:
    """Those of the largest values that look like one, and are far above all the others."""
    found: list[int] = []
    while len(values) and len(found) < _MOST_KINDS:
        largest = int(values.max())
        digits = f"{in_own_unit(largest, measure).normalize():f}".replace(".", "")
        if largest <= 0 or not (_STAND_IN.fullmatch(digits) or (is_negative and digits == "99")):
            break
        found.append(largest)
        values = values[values != largest]
    if not values.any():
        return [value for value in found if is_negative or in_own_unit(value, measure) >= _SURELY_NO_READING]
    highest = int(values.max())
    # A register's own values are all high, and it is their spread that a stand-in jumps out of.
    bound = highest + int(np.ptp(values)) * 3 if measure.register and not is_negative else 2 * highest
    return [value for value in found if value > min(bound, 2 * highest)]


def spike_in(monthly: Monthly, subject: Message) -> Message | None:
    for month, series in monthly.items():
        where = spikes(series, fewest=_FEWEST_FOR_SPIKES)
        if where.any():
            index = int(np.where(where, series.values, 0).argmax())
            return msg(
                "{subject} has {value} kWh at {moment}, over three times its usual high. Check the reading.",
                subject=subject,
                value=kwh(series.values[index]),
                moment=month.start_of(index),
            )
    return None
