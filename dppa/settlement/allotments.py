"""The renewable energy that a zone retailer allocates to its tenants (art. 23.1.c, 17.5, 8a.3). It moves no money."""

from collections.abc import Sequence

import numpy as np

from dppa.settlement.detail import site_flows
from dppa.settlement.exact import SHARE_PLACES, WHOLE_SHARE, Integers, multiply_divide, scaled
from dppa.settlement.forwards import committed
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.parties import Allotment, Site
from dppa.settlement.periods import Month
from dppa.settlement.rules import Rounding


def grid_pool(rows: Sequence[Site], inputs: MonthInputs, rounding: Rounding) -> Integers:
    """The smaller of the retailer's matched energy and its Σ Qc. For a site whose statements are not held."""
    flows, _ = site_flows(rows, inputs, rounding)
    quantities, _ = committed(flows, inputs, rounding)
    return np.clip(quantities.sum(axis=0), 0, flows.matched_wh[0])


def allotted_wh(allotments: Sequence[Allotment], pool: Integers, load: Integers, month: Month) -> int:
    """In each half-hour, its percentage of the pool, cut down to the Wh, and at most its own load."""
    share = np.zeros(month.intervals, dtype=np.int64)
    for allotment in allotments:
        share[month.mask(allotment.days)] = scaled(allotment.percent, SHARE_PLACES)
    offered = multiply_divide(pool, share, np.full(month.intervals, WHOLE_SHARE))
    return int(np.minimum(offered, load).sum())
