"""Values that stand for no reading, and readings that are far outside their own series."""

import re
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from dppa.language.messages import Message, msg
from dppa.settlement.exact import kwh
from dppa.settlement.periods import Mask
from dppa.settlement.series import MISSING
from dppa.settlement.spikes import spikes
from dppa.sheets.intervals import Monthly, Samples
from dppa.sheets.meters.measures import Measure, in_own_unit
from dppa.sheets.options import Report

# All nines, or the largest number that a logger's word can hold.
_STAND_IN = re.compile(r"-?9{3,}(\.9+)?|-?(32767|32768|65535|6553\.5|2147483647|2147483648|4294967295|429496729\.5)")
_FEWEST_FOR_SPIKES = 12
_SURELY_NO_READING = 99_999


def without_stand_ins(samples: Samples, measure: Measure, report: Report) -> Samples:
    """Such as 999999 or -9999, unless the meter's other values are like it."""
    for extreme in (np.max, np.min, np.max):  # A file may have two sizes of them.
        present = samples.values[samples.values != MISSING]
        if not len(present):
            break
        value = int(extreme(present))
        shown = in_own_unit(value, measure).normalize()
        if _STAND_IN.fullmatch(f"{shown:f}") and _stands_alone(value, shown, present[present != value]):
            lost: Mask = samples.values == value
            problem = msg(
                "{value} is taken to mean no reading, so its rows are left missing: {count}.",
                value=f"{shown:f}",
                count=int(lost.sum()),
            )
            report.warnings.append(samples.place.says(problem, samples.rows[lost.argmax()]))
            samples = samples.without(lost)
    return samples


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


def _stands_alone(value: int, shown: Decimal, others: NDArray[np.int64]) -> bool:
    if not others.any():
        return abs(shown) >= _SURELY_NO_READING or value < 0
    if value < 0:
        return value < 2 * min(int(others.min()), 0)
    return value > 2 * int(others.max())
