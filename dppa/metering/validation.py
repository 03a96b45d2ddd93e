"""Which half-hours of a meter look wrong. The thresholds are ours; no regulation sets them."""

import numpy as np

from dppa.settlement.exact import WH_PER_KWH
from dppa.settlement.periods import INTERVALS_PER_DAY, Mask, runs
from dppa.settlement.series import Quality, Series
from dppa.settlement.spikes import SPIKE_TIMES_USUAL_HIGH as SPIKE_TIMES_USUAL_HIGH
from dppa.settlement.spikes import USUAL_HIGH_PERCENTILE as USUAL_HIGH_PERCENTILE
from dppa.settlement.spikes import spikes as spikes

FLAT_INTERVALS = 12
NIGHT_FROM, NIGHT_UNTIL = 19 * 2, 5 * 2  # The sun is down from 19:00 to 05:00, all year and countrywide.
NIGHT_NOISE_WH = WH_PER_KWH
BACKUP_TOLERANCE_PERCENT = 1
BACKUP_NOISE_WH = WH_PER_KWH


def flat_runs(series: Series, *, zero_is_normal: bool) -> Mask:
    """The same measured value for six hours or more. A plant may rest at zero or draw a steady own use."""
    measured = series.present & ~series.flagged(Quality.ESTIMATED)
    if zero_is_normal:
        measured &= series.values > 0
    same = (series.values[1:] == series.values[:-1]) & measured[1:] & measured[:-1]
    flat = np.zeros(len(series.values), dtype=bool)
    for start, end in runs(same):
        flat[start : end + 1] |= end + 1 - start >= FLAT_INTERVALS
    return flat


def night_output(series: Series) -> Mask:
    slots = np.arange(len(series.values)) % INTERVALS_PER_DAY
    return ((slots >= NIGHT_FROM) | (slots < NIGHT_UNTIL)) & (series.values > NIGHT_NOISE_WH)


def backup_mismatch(main: Series, backup: Series) -> Mask:
    apart = np.abs(main.filled() - backup.filled())
    beyond = (apart * 100 > np.abs(main.filled()) * BACKUP_TOLERANCE_PERCENT) & (apart > BACKUP_NOISE_WH)
    return beyond & main.present & backup.present & ~main.flagged(Quality.ESTIMATED)
