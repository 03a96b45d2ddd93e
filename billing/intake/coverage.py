"""Which half-hours a meter should have, and how complete each day is."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np
from django.db.models import QuerySet

from contracts.models import Plant, Site
from dppa.language.messages import Message, msg
from dppa.metering.estimates import unusable
from dppa.metering.models import Meter
from dppa.metering.readings import stored_readings
from dppa.settlement.periods import INTERVAL, INTERVALS_PER_DAY, Mask, Month
from dppa.settlement.series import Quality, Series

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

    @property
    def is_backup(self) -> bool:
        return bool(self.meter.mains.all())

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
    related = ("plants__spot_contract", "sites__agreement", "zone_supplies", "wires")
    return (
        meters.select_related("backup")
        .prefetch_related(*related, *(f"mains__{name}" for name in related))
        .order_by("code")
    )


def meter_months(meters: Sequence[Meter], month: Month, version: int, now: datetime) -> list[MeterMonth]:
    """`meters` come from `with_parties`."""
    readings = stored_readings(meters, month, version)
    over = elapsed(month, now)
    months = []
    for meter in meters:
        mains = [meter, *meter.mains.all()]
        plants = [plant for main in mains for plant in main.plants.all()]
        sites = [site for main in mains for site in main.sites.all()]
        due = np.zeros(month.intervals, dtype=bool)
        for days in [plant.spot_contract.days for plant in plants] + [site.agreement.days for site in sites]:
            due |= month.mask(days)
        for supply in (supply for supply in meter.zone_supplies.all() if supply.site_id):
            due |= month.mask(supply.days)
        for wire in meter.wires.all():
            due |= month.mask(wire.billed_days)
        series = readings.get(meter.code) or Series.empty(month)
        months.append(MeterMonth(meter, month, series, [*plants, *sites], due & over))
    return months


def elapsed(month: Month, now: datetime) -> Mask:
    over = np.zeros(month.intervals, dtype=bool)
    over[month.between(None, now - INTERVAL + timedelta(microseconds=1))] = True
    return over
