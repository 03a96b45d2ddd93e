"""Values far above the rest of their month. The threshold is ours; no regulation sets it."""

import numpy as np

from dppa.settlement.periods import INTERVALS_PER_DAY, Mask
from dppa.settlement.series import Series

SPIKE_TIMES_USUAL_HIGH = 3
USUAL_HIGH_PERCENTILE = 95


def spikes(series: Series, *, fewest: int = INTERVALS_PER_DAY) -> Mask:
    """Over three times the level that 95% of the month's positive values stay under, where it has that many."""
    positive = series.values[series.values > 0]
    if len(positive) < fewest:
        return np.zeros(len(series.values), dtype=bool)
    place = (len(positive) - 1) * USUAL_HIGH_PERCENTILE // 100
    usual_high = int(np.partition(positive, place)[place])
    return series.values > SPIKE_TIMES_USUAL_HIGH * usual_high
