"""Stored readings: reading them as of a version, and preparing new ones."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import partial
from operator import attrgetter

from django.db.models import QuerySet

from dppa.metering.models import Meter, ReadingBlock
from dppa.settlement.periods import Month
from dppa.settlement.series import Quality, Series
from dppa.sheets.meters.readings import Readings
from dppa.versions.bulk import batches
from dppa.versions.overlay import overlay
from dppa.versions.packing import lay_over
from dppa.versions.pending import Pending


def meters_by_code(codes: Iterable[str]) -> dict[str, Meter]:
    return Meter.objects.in_bulk(list(codes), field_name="code")


def stored_readings(
    meters: Collection[Meter], month: Month, version: int, channel: str = ReadingBlock.ACTIVE
) -> dict[str, Series]:
    """By meter code. A meter with nothing stored is left out."""
    return readings_of([meter.code for meter in meters], month, version, channel)


def readings_of(
    codes: Iterable[str], month: Month, version: int, channel: str = ReadingBlock.ACTIVE
) -> dict[str, Series]:
    series: dict[str, Series] = defaultdict(partial(Series.empty, month))
    for batch in batches(codes):
        meters = dict(Meter.objects.filter(code__in=batch).values_list("pk", "code"))
        for meter, first, data in _blocks(meters, month, version, channel).values_list("meter", "first", "data"):
            lay_over(series[meters[meter]], first, data)
    return dict(series)


def reading_blocks(
    meter_ids: Iterable[int], month: Month, version: int, channel: str = ReadingBlock.ACTIVE
) -> Iterator[ReadingBlock]:
    for batch in batches(meter_ids):
        yield from _blocks(batch, month, version, channel)


def _blocks(meter_ids: Iterable[int], month: Month, version: int, channel: str) -> QuerySet[ReadingBlock]:
    return ReadingBlock.objects.as_of(version).filter(meter__in=meter_ids, month=month.first_day, channel=channel)


def pending_readings(readings: Readings, meters: Mapping[str, Meter], version: int) -> list[Pending]:
    pending = []
    for channel, series in ((ReadingBlock.ACTIVE, readings.active), (ReadingBlock.REACTIVE, readings.reactive)):
        for month in sorted({month for monthly in series.values() for month in monthly}):
            codes = [code for code, monthly in series.items() if month in monthly]
            current = readings_of(codes, month, version, channel)
            estimated = [meters[code].pk for code, stored in current.items() if stored.flagged(Quality.ESTIMATED).any()]
            blocks = reading_blocks(estimated, month, version, channel)
            measured = overlay(
                (b for b in blocks if not b.series.flagged(Quality.ESTIMATED).any()),
                key=attrgetter("meter_id"),
            )
            nothing = Series.empty(month)
            for code in codes:
                meter, incoming = meters[code], series[code][month]
                stored = current.get(code, nothing)
                if meter.pk in measured:
                    # The same bad reading, sent again, does not undo the estimate that was approved in its place.
                    resent = stored.flagged(Quality.ESTIMATED) & (incoming.values == measured[meter.pk].values)
                    incoming = incoming.only(~resent)
                pending.append(Pending(ReadingBlock, code, channel, month, incoming, stored, {"meter": meter}))
    return pending
