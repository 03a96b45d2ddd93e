"""Estimates for half-hours that have no usable reading. Only measured values feed one, and a person approves it."""

import hashlib
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

import numpy as np

from dppa.accounts.models import User
from dppa.language.messages import InputError, Message, msg, some
from dppa.metering.models import Meter, MeterUse, ReadingBlock
from dppa.metering.readings import stored_readings
from dppa.metering.register import uses_by_meter
from dppa.settlement.exact import Integers, nearest
from dppa.settlement.history import mask_of, own_time
from dppa.settlement.periods import ALWAYS, INTERVALS_PER_DAY, Mask, Month, Span, runs
from dppa.settlement.series import MISSING, Quality, Series
from dppa.versions.ledger import add_version, sole_writer
from dppa.versions.models import Version
from dppa.versions.pending import Pending, store

LONGEST_INTERPOLATION = 4
LIKE_DAYS = 4
FEWEST_LIKE_DAYS = 2
LIKE_DAY_REACH = 6  # steps of a week for a site, of a day for a plant


class Method(StrEnum):
    BACKUP = "backup"
    INTERPOLATION = "interpolation"
    LIKE_DAYS = "like_days"


METHOD_LABELS = {
    Method.BACKUP: msg("From the backup meter"),
    Method.INTERPOLATION: msg("By interpolation"),
    Method.LIKE_DAYS: msg("From like days"),
}


@dataclass(frozen=True, eq=False)
class Proposal:
    """`series` is None where the method cannot fill the whole gap, and `basis` then says why."""

    method: Method
    basis: Message
    series: Series | None = None

    @property
    def label(self) -> Message:
        return METHOD_LABELS[self.method]

    @property
    def total_wh(self) -> int | None:
        return int(self.series.filled().sum()) if self.series else None

    @property
    def fingerprint(self) -> str:
        """Ties an approval to the very figures that the person saw."""
        return hashlib.sha256(self.series.values.tobytes()).hexdigest() if self.series else ""


def unusable(meter: Meter, series: Series) -> Mask:
    """What holds a bill. A plant's negative reading is its own use, and is fine."""
    return series.missing if meter.measures_output else series.missing | series.negative


def proposals(meter: Meter, month: Month, gap: Mask, version: int) -> list[Proposal]:
    """One for each method, best first, or none unless every half-hour of the gap needs an estimate."""
    if not gap.any() or (gap & ~unusable(meter, _stored(meter, month, version))).any():
        return []
    alike = _time_of_same_holder(meter, month.start_of(int(gap.argmax())))
    months = [month.plus(n) for n in (-1, 0, 1)]
    around = np.concatenate([np.where(mask_of(alike, one), _measured(meter, one, version), MISSING) for one in months])
    offset = month.plus(-1).intervals
    return [
        _from_backup(meter, month, gap, version),
        _interpolated(around, offset, gap),
        _from_like_days(meter, month, around, offset, gap),
    ]


def approve(
    meter: Meter, month: Month, gap: Mask, *, method: str, fingerprint: str, approver: User, reason: str
) -> Version:
    with sole_writer() as latest:
        chosen = next((p for p in proposals(meter, month, gap, latest) if p.method == method), None)
        if not chosen or not chosen.series or chosen.fingerprint != fingerprint:
            raise InputError(msg("The readings have changed since this estimate was shown. Look at it again."))
        note = msg(
            "Meter {meter}, {when}. {method}: {basis}",
            meter=meter.code,
            when=some(span.describe() for span in month.spans(gap)),
            method=chosen.label,
            basis=chosen.basis,
        )
        version = add_version(Version.Kind.ESTIMATE, approver, notes=[note], remark=reason)
        pending = Pending(
            ReadingBlock, meter.code, ReadingBlock.ACTIVE, month, chosen.series, Series.empty(month), {"meter": meter}
        )
        store([pending], version, only_changes=False)
    return version


def _time_of_same_holder(meter: Meter, moment: datetime) -> list[Span]:
    """What a meter measured for another party, or under another owner, says nothing of this one."""
    uses = uses_by_meter([meter.code])[meter.code]
    holders = [(use.party_name, use.owner, use.custodian) for use in uses]
    then = [holder for use, holder in zip(uses, holders, strict=True) if moment in use.span]
    if not then:
        return [ALWAYS]
    return own_time([(use.span, holder in then) for use, holder in zip(uses, holders, strict=True)])


def _stored(meter: Meter, month: Month, version: int) -> Series:
    return stored_readings([meter], month, version).get(meter.code) or Series.empty(month)


def _measured(meter: Meter, month: Month, version: int) -> Integers:
    series = _stored(meter, month, version)
    return series.only(~unusable(meter, series) & ~series.flagged(Quality.ESTIMATED)).values


def _estimate(values: Integers, gap: Mask) -> Series:
    return Series.of(values).only(gap).marked(Quality.ESTIMATED)


def _from_backup(meter: Meter, month: Month, gap: Mask, version: int) -> Proposal:
    backups = [use for use in MeterUse.objects.filter(main=meter) if (gap & month.mask(use.span)).any()]
    if not backups:
        return Proposal(Method.BACKUP, msg("This meter has no backup meter."))
    values = np.full(month.intervals, MISSING)
    for use in backups:
        np.copyto(values, _measured(use.meter, month, version), where=month.mask(use.span))
    codes = list(dict.fromkeys(use.meter.code for use in backups))
    if (values[gap] == MISSING).any():
        return Proposal(Method.BACKUP, msg("Backup meter {meter} lacks some of these half-hours.", meter=codes))
    basis = msg("The readings of backup meter {meter}, as they are.", meter=codes)
    return Proposal(Method.BACKUP, basis, _estimate(values, gap))


def _interpolated(around: Integers, offset: int, gap: Mask) -> Proposal:
    values = np.full(len(gap), MISSING)
    for start, end in runs(gap):
        before, after, steps = int(around[offset + start - 1]), int(around[offset + end]), end - start + 1
        if end - start > LONGEST_INTERPOLATION or MISSING in (before, after):
            return Proposal(Method.INTERPOLATION, msg("Only for a gap of up to two hours between two measured values."))
        values[start:end] = [nearest(before * (steps - n) + after * n, steps) for n in range(1, steps)]
    basis = msg("A straight line from the reading before the gap to the one after it.")
    return Proposal(Method.INTERPOLATION, basis, _estimate(values, gap))


def _from_like_days(meter: Meter, month: Month, around: Integers, offset: int, gap: Mask) -> Proposal:
    """Load follows the working week. Output follows the weather, for which the nearest days are likest."""
    stride = INTERVALS_PER_DAY * (1 if meter.measures_output else 7)
    shifts = [sign * n * stride for n in range(1, LIKE_DAY_REACH + 1) for sign in (-1, 1)]
    values = np.full(len(gap), MISSING)
    used = set()
    for index in np.flatnonzero(gap).tolist():
        near = [offset + index + shift for shift in shifts if 0 <= offset + index + shift < len(around)]
        like = [n for n in near if around[n] != MISSING][:LIKE_DAYS]
        if len(like) < FEWEST_LIKE_DAYS:
            return Proposal(Method.LIKE_DAYS, msg("Fewer than two like days have measured values for these hours."))
        values[index] = nearest(int(around[like].sum()), len(like))
        used |= {month.start_of(n - offset).date() for n in like}
    basis = msg("The average of the same half-hours on {days}.", days=some(sorted(used)))
    return Proposal(Method.LIKE_DAYS, basis, _estimate(values, gap))
