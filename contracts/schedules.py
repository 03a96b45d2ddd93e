"""Forward contracts' stored schedules of quantities and prices."""

from collections.abc import Collection, Mapping

from django.db.models import F

from contracts.models import ForwardContract, ScheduleBlock
from dppa.settlement.periods import Month
from dppa.settlement.series import Series
from dppa.sheets.schedules import Schedules
from dppa.versions.overlay import overlay
from dppa.versions.pending import Pending


def stored_schedules(month: Month, version: int, channel: str, codes: Collection[str]) -> dict[str, Series]:
    """By contract code."""
    blocks = ScheduleBlock.objects.as_of(version).filter(
        month=month.first_day, channel=channel, contract__code__in=codes
    )
    return overlay(blocks.annotate(code=F("contract__code")), key=lambda block: block.code)


def pending_schedules(schedules: Schedules, contracts: Mapping[str, ForwardContract], version: int) -> list[Pending]:
    pending = []
    for channel, series in ((ScheduleBlock.QUANTITY, schedules.wh), (ScheduleBlock.PRICE, schedules.prices)):
        for month in sorted({month for monthly in series.values() for month in monthly}):
            stored = stored_schedules(month, version, channel, series.keys())
            for code in (code for code, monthly in series.items() if month in monthly):
                current = stored.get(code) or Series.empty(month)
                owner = {"contract": contracts[code]}
                pending.append(Pending(ScheduleBlock, code, channel, month, series[code][month], current, owner))
    return pending
