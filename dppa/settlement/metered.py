"""A party's energy: the sum of its meters."""

from dataclasses import dataclass
from typing import assert_never

import numpy as np

from dppa.settlement.exact import MOST_KWH, WH_PER_KWH, Integers
from dppa.settlement.findings import Fault, Finding, found
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.parties import Plant, Site
from dppa.settlement.periods import Mask
from dppa.settlement.rules import Rounding
from dppa.settlement.series import Quality


@dataclass(frozen=True, eq=False)
class Metered:
    """`wh` is 0 outside the party's days and where it is `unusable`; `faults` then hold the party."""

    wh: Integers
    active: Mask
    unusable: Mask
    estimated: Mask
    estimated_wh: int
    faults: list[Finding]


def metered(party: Plant | Site, inputs: MonthInputs, rounding: Rounding) -> Metered:
    month = inputs.month
    active = month.always if party.days.covers(month) else month.mask(party.days)
    if len(party.meters) == 1 and active is month.always:
        series = inputs.reading(party.meters[0])
        # The usual case, in which the steps below would find nothing. Unsigned, a missing or negative value is huge.
        unsigned = series.values.view(np.uint64)
        if not np.count_nonzero(series.flags) and unsigned.item(unsigned.argmax()) <= MOST_KWH * WH_PER_KWH:
            values = rounding.reading(series) if rounding.whole_kwh else series.values
            return Metered(values, active, month.never, month.never, 0, [])
    wh = np.zeros(month.intervals, dtype=np.int64)
    unusable, estimated = np.zeros((2, month.intervals), dtype=bool)
    estimated_wh = 0
    faults = []
    for meter in party.meters:
        series = inputs.reading(meter)
        values = rounding.reading(series)
        wh += values
        faults += found(Fault.MISSING_READING, meter, month, series.missing & active)
        if not _may_be_negative(party):
            faults += found(Fault.NEGATIVE_READING, meter, month, series.negative & active)
        unusable |= series.missing
        if series.flags.any():
            guessed = series.flagged(Quality.ESTIMATED) & active
            estimated |= guessed
            estimated_wh += int(values[guessed].sum())
    too_large = (np.abs(wh) > MOST_KWH * WH_PER_KWH) & active
    faults += found(Fault.BEYOND_LIMIT, party.code, month, too_large)
    unusable = (unusable & active) | too_large
    return Metered(wh * (active & ~unusable), active, unusable, estimated, estimated_wh, faults)


def _may_be_negative(party: Plant | Site) -> bool:
    match party:
        case Plant():
            return True  # Its own use at night.
        case Site():
            return False
        case _:
            assert_never(party)
