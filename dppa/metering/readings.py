"""Stored readings: reading them as of a version, and preparing new ones."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import islice
from operator import attrgetter

from dppa.metering.models import Meter, ReadingBlock
from dppa.settlement.periods import Month
from dppa.settlement.series import Quality, Series
from dppa.sheets.meters.readings import Readings
from dppa.versions.overlay import overlay
from dppa.versions.pending import Pending

CODES_PER_QUERY = 900  # SQLite limits a query's parameters.


def meters_by_code(codes: Iterable[str]) -> dict[str, Meter]:
    return Meter.objects.in_bulk(list(codes), field_name="code")


def stored_readings(
    meters: Collection[Meter], month: Month, version: int, channel: str = ReadingBlock.ACTIVE
) -> dict[str, Series]:
    """By meter code. A meter with nothing stored is left out."""
    codes = {meter.pk: meter.code for meter in meters}
    return overlay(reading_blocks(codes, month, version, channel), key=lambda block: codes[block.meter_id])


def reading_blocks(
    meter_ids: Iterable[int], month: Month, version: int, channel: str = ReadingBlock.ACTIVE
) -> Iterator[ReadingBlock]:
    remaining = iter(meter_ids)
    while batch := list(islice(remaining, CODES_PER_QUERY)):
        yield from ReadingBlock.objects.as_of(version).filter(meter__in=batch, month=month.first_day, channel=channel)


def pending_readings(readings: Readings, meters: Mapping[str, Meter], version: int) -> list[Pending]:
    pending = []
    for channel, series in ((ReadingBlock.ACTIVE, readings.active), (ReadingBlock.REACTIVE, readings.reactive)):
        for month in sorted({month for monthly in series.values() for month in monthly}):
            codes = [code for code, monthly in series.items() if month in monthly]
            blocks = list(reading_blocks((meters[code].pk for code in codes), month, version, channel))
            current = overlay(blocks, key=attrgetter("meter_id"))
            estimated = {pk for pk, stored in current.items() if stored.flagged(Quality.ESTIMATED).any()}
            measured = overlay(
                (b for b in blocks if b.meter_id in estimated and not b.series.flagged(Quality.ESTIMATED).any()),
                key=attrgetter("meter_id"),
            )
            nothing = Series.empty(month)
            for code in codes:
                meter, incoming = meters[code], series[code][month]
                stored = current.get(meter.pk, nothing)
                if meter.pk in measured:
                    # The same bad reading, sent again, does not undo the estimate that was approved in its place.
                    resent = stored.flagged(Quality.ESTIMATED) & (incoming.values == measured[meter.pk].values)
                    incoming = incoming.only(~resent)
                pending.append(Pending(ReadingBlock, code, channel, month, incoming, stored, {"meter": meter}))
    return pending
