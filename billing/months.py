"""The months that an organisation has something to look at."""

from typing import Any

from django.db.models import QuerySet

from dppa.accounts.models import Organisation
from dppa.clock import today
from dppa.market.models import PriceBlock
from dppa.metering.models import Meter, ReadingBlock
from dppa.settlement.periods import Month
from dppa.versions.ledger import latest_version
from dppa.versions.models import VersionedQuerySet


def months_with_readings(meters: QuerySet[Meter]) -> list[Month]:
    """Newest first."""
    return _months(ReadingBlock.objects.filter(meter__in=meters))


def months_with_data(organisation: Organisation) -> list[Month]:
    """Newest first. With no data at all, last month, which is the one to bill."""
    own = months_with_readings(Meter.objects.visible_to(organisation))
    return own or _months(PriceBlock.objects.all()) or [Month.of(today()).plus(-1)]


def _months(blocks: "VersionedQuerySet[Any]") -> list[Month]:
    return months_of(blocks.as_of(latest_version()))


def months_of(rows: QuerySet[Any]) -> list[Month]:
    """Newest first."""
    return [Month.of(day) for day in rows.order_by("-month").values_list("month", flat=True).distinct()]
