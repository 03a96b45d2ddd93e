"""Which half-hours a meter should have, and how complete each day is."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np
from django.db.models import QuerySet

from contracts.models import Plant, Site, ZoneSupply
from contracts.zone_terms import zone_code
from dppa.accounts.models import Organisation
from dppa.language.messages import Message, msg
from dppa.metering.custody import Custody
from dppa.metering.estimates import unusable
from dppa.metering.models import Meter, MeterUse
from dppa.metering.readings import stored_readings
from dppa.metering.register import PartyName, Registered, registered
from dppa.settlement.history import mask_of
from dppa.settlement.parties import PartyKind
from dppa.settlement.periods import INTERVAL, INTERVALS_PER_DAY, Mask, Month, Span
from dppa.settlement.series import Quality, Series
from dppa.versions.bulk import batches

DAY_STATES = {
    "complete": msg("Complete"),
    "estimated": msg("Partly estimated"),
    "partial": msg("Some missing or negative"),
    "empty": msg("No readings"),
    "idle": msg("Not due"),
}


@dataclass(frozen=True)
class Day:
    day: date
    state: str
    usable: int
    total_wh: int | None  # None where the day has no value

    @property
    def label(self) -> Message:
        return DAY_STATES[self.state]


@dataclass(frozen=True, eq=False)
class MeterMonth:
    meter: Meter
    month: Month
    series: Series
    parties: Sequence[Plant | Site]
    due: Mask  # its party takes part, and the half-hour is over
    uses: Sequence[Registered] = ()  # in the month, and the reader's own
    backup: str = ""  # the code of its backup meter
    own: Mask | None = None  # the half-hours that the reader may see; None for all

    @property
    def is_backup(self) -> bool:
        return bool(self.uses) and all(use.main for use in self.uses)

    def seen(self, series: Series) -> Series:
        return series if self.own is None else series.only(self.own)

    @property
    def lacking(self) -> Mask:
        return unusable(self.meter, self.series) & self.due

    @property
    def total_wh(self) -> int | None:
        return int(self.series.filled().sum()) if self.series.present.any() else None

    @property
    def days(self) -> list[Day]:
        def daily(values: np.ndarray) -> list[int]:
            return values.reshape(-1, INTERVALS_PER_DAY).sum(axis=1).tolist()

        series = self.series
        columns = (series.present, self.lacking, series.flagged(Quality.ESTIMATED), series.filled())
        days = []
        for day, present, lacking, estimated, wh in zip(self.month.dates, *map(daily, columns), strict=True):
            if lacking:
                state = "partial" if present else "idle" if self.is_backup else "empty"
            else:
                state = "estimated" if estimated else "complete" if present else "idle"
            days.append(Day(day, state, present, wh if present else None))
        return days


def with_parties(meters: QuerySet[Meter]) -> QuerySet[Meter]:
    return meters.order_by("code")


def meter_months(
    meters: Sequence[Meter], month: Month, version: int, now: datetime, reader: Organisation | None = None
) -> list[MeterMonth]:
    """For a `reader`, without the days on which a meter was another's."""
    readings = stored_readings(meters, month, version)
    custody = Custody(reader, (meter.code for meter in meters))
    whole_month = Span.of(month.days)
    in_month = {
        meter.code: [use for use in custody.uses[meter.code] if use.span.overlap(whole_month) and custody.reads(use)]
        for meter in meters
    }
    every_use = [use for uses in in_month.values() for use in uses]
    parties = _parties(every_use)
    backups = _backups(meters, whole_month)
    awaiting_a_site = {zone_code(supply) for supply in ZoneSupply.objects.filter(site=None, wire=None)}
    over = elapsed(month, now)

    months = []
    for meter in meters:
        uses = in_month[meter.code]
        billed = [use.span for use in uses if not (use.kind is PartyKind.ZONE and use.party in awaiting_a_site)]
        own = custody.readable(meter.code, month)
        series = readings.get(meter.code) or Series.empty(month)
        months.append(
            MeterMonth(
                meter,
                month,
                series if own is month.always else series.only(own),
                list(dict.fromkeys(parties[use.party_name] for use in uses if use.party_name in parties)),
                mask_of(billed, month) & over,
                uses,
                backups.get(meter.code, ""),
                None if own is month.always else own,
            )
        )
    return months


def _parties(uses: Sequence[Registered]) -> dict[PartyName, Plant | Site]:
    found: dict[PartyName, Plant | Site] = {}
    for kind, model in ((PartyKind.PLANT, Plant), (PartyKind.SITE, Site)):
        stored = model.objects.in_bulk({use.party for use in uses if use.kind is kind}, field_name="code")
        found |= {(kind, code): party for code, party in stored.items()}
    return found


def _backups(meters: Sequence[Meter], span: Span) -> dict[str, str]:
    """By the main meter: the last that backs it within that time."""
    backups = {}
    for batch in batches(meters):
        for use in registered(MeterUse.objects.filter(main__in=batch)):
            if use.span.overlap(span):
                backups[use.main] = use.meter
    return backups


def elapsed(month: Month, now: datetime) -> Mask:
    over = np.zeros(month.intervals, dtype=bool)
    over[month.between(None, now - INTERVAL + timedelta(microseconds=1))] = True
    return over
