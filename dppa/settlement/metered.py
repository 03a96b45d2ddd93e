"""A party's energy: the sum of its meters."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import assert_never

import numpy as np

from dppa.settlement.exact import MOST_KWH, WH_PER_KWH, Integers
from dppa.settlement.findings import Fault, Finding, found
from dppa.settlement.history import active_in, meter_masks
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.meter_notes import Noted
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
    rows: Sequence[Plant | Site] = ()  # those that it is the sum of


def metered(party: Plant | Site, inputs: MonthInputs, rounding: Rounding) -> Metered:
    return metered_rows([party], inputs, rounding)


def metered_rows(rows: Sequence[Plant | Site], inputs: MonthInputs, rounding: Rounding) -> Metered:
    """For some rows of one party. Each meter counts while a row lists it."""
    month = inputs.month
    party = rows[-1]
    active = active_in(rows, month)
    doubts = _doubts(rows, active, inputs) if inputs.terms.meter_notes else []
    if len(party.meters) == 1 and active is month.always and not doubts:
        series = inputs.reading(party.meters[0])
        # The usual case, in which the steps below would find nothing. Unsigned, a missing or negative value is huge.
        unsigned = series.values.view(np.uint64)
        if not np.count_nonzero(series.flags) and unsigned.item(unsigned.argmax()) <= MOST_KWH * WH_PER_KWH:
            values = rounding.reading(series) if rounding.whole_kwh else series.values
            return Metered(values, active, month.never, month.never, 0, [], rows)
    wh = np.zeros(month.intervals, dtype=np.int64)
    unusable, estimated = np.zeros((2, month.intervals), dtype=bool)
    estimated_wh = 0
    faults = []
    for meter, counts in meter_masks(rows, month).items():
        series = inputs.reading(meter)
        values = rounding.reading(series)
        wh += values * counts
        faults += found(Fault.MISSING_READING, meter, month, series.missing & counts)
        if not _may_be_negative(party):
            faults += found(Fault.NEGATIVE_READING, meter, month, series.negative & counts)
        unusable |= series.missing & counts
        if series.flags.any():
            guessed = series.flagged(Quality.ESTIMATED) & counts
            estimated |= guessed
            estimated_wh += int(values[guessed].sum())
    for fault, meter, where in doubts:
        faults += found(fault, meter, month, where)
        unusable |= where

    too_large = (np.abs(wh) > MOST_KWH * WH_PER_KWH) & active
    faults += found(Fault.BEYOND_LIMIT, party.code, month, too_large)
    unusable |= too_large
    return Metered(wh * (active & ~unusable), active, unusable, estimated, estimated_wh, faults, rows)


def _doubts(rows: Sequence[Plant | Site], active: Mask, inputs: MonthInputs) -> list[tuple[Fault, str, Mask]]:
    """Energy that would be left out, or counted twice."""
    month = inputs.month
    party = rows[-1]
    doubts = []
    for note in inputs.notes_of(Noted.IDLE, party.code):
        if note.kind is party.kind:
            has_energy = inputs.reading(note.meter).values > 0
            doubts.append((Fault.IDLE_METER, note.meter, has_energy & month.mask(note.span) & active))
    for row in rows:
        for meter in row.meters:
            for note in inputs.notes_of(Noted.SHARED, meter):
                doubts.append((Fault.SHARED_METER, meter, month.mask(note.span) & row.active(month)))
    return [(fault, meter, where) for fault, meter, where in doubts if where.any()]


def _may_be_negative(party: Plant | Site) -> bool:
    match party:
        case Plant():
            return True  # Its own use at night.
        case Site():
            return False
        case _:
            assert_never(party)
