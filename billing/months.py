"""The months that an organisation has something to look at."""

from dppa.accounts.models import Organisation
from dppa.clock import today
from dppa.market.models import PriceBlock
from dppa.metering.models import Meter, ReadingBlock
from dppa.settlement.periods import Month
from dppa.versions.ledger import latest_version


def months_with_data(organisation: Organisation) -> list[Month]:
    """Newest first. With no data at all, last month, which is the one to bill."""
    version = latest_version()
    readings = ReadingBlock.objects.as_of(version).filter(meter__in=Meter.objects.visible_to(organisation))
    days = set(readings.order_by().values_list("month", flat=True).distinct())
    days = days or set(PriceBlock.objects.as_of(version).order_by().values_list("month", flat=True).distinct())
    return sorted(map(Month.of, days), reverse=True) or [Month.of(today()).plus(-1)]
