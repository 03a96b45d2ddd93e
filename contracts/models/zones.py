from typing import Self

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from contracts.models.deeds import Status
from contracts.models.trading import Dated, Site
from contracts.models.wires import WireContract
from dppa.accounts.models import Organisation
from dppa.language.messages import Message, msg
from dppa.metering.models import Meter
from dppa.settlement.parties import PURPOSE_LABELS, Purpose


class ZoneSupplyQuerySet(models.QuerySet["ZoneSupply"]):
    def visible_to(self, organisation: Organisation) -> Self:
        """Its parties, and whoever has taken over its site since."""
        return self.filter(Q(retailer=organisation) | Q(customer=organisation) | Q(site__owner=organisation))

    def agreed(self) -> Self:
        return self.filter(status=Status.AGREED)

    def authorising(self) -> Self:
        return self.agreed().filter(is_tenant=False).exclude(meter_code="")


class ZoneSupply(Dated):
    """A customer on a zone retailer's network (art. 23).

    With a `meter`, it is behind the retailer's `site` or `wire`: it has authorised the retailer, or `is_tenant` of one
    that buys in its own right. With none, it buys directly through its own `site` or `wire`, and owes the fee alone.
    """

    retailer = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    customer = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    site = models.ForeignKey(Site, models.PROTECT, null=True, related_name="zone_supplies")  # null until one is live
    meter_code = models.CharField(max_length=64, blank=True)
    meter = models.ForeignKey(Meter, models.PROTECT, null=True, related_name="zone_supplies")
    fee = models.DecimalField(max_digits=14, decimal_places=8)
    wire = models.ForeignKey(WireContract, models.PROTECT, null=True, related_name="zone_supplies")
    is_tenant = models.BooleanField(default=False)
    is_asked_by_customer = models.BooleanField(default=False)
    # Where the fee is the gap between two tariffs, these class whichever side has no site here.
    fee_is_gap = models.BooleanField(default=False)
    purpose = models.CharField(max_length=20, blank=True)
    voltage_kv = models.DecimalField(max_digits=6, decimal_places=3, null=True)
    retailer_kv = models.DecimalField(max_digits=6, decimal_places=3, null=True)
    retailer_mva = models.DecimalField(max_digits=9, decimal_places=3, null=True)
    monthly_kwh = models.BigIntegerField(null=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.PROPOSED)
    # Where a direct start ended it, so that annulling that start can bring it back.
    ended_for = models.ForeignKey(Site, models.PROTECT, null=True, related_name="+")
    earlier_end = models.DateField(null=True)

    objects = ZoneSupplyQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.retailer} → {self.customer}"

    @property
    def is_direct(self) -> bool:
        return not self.meter_code

    @property
    def purpose_label(self) -> Message:
        return PURPOSE_LABELS[Purpose(self.purpose)] if self.purpose else msg("not given")

    @property
    def answerer(self) -> Organisation:
        return self.retailer if self.is_asked_by_customer else self.customer


class ZoneAllocation(Dated):
    """A tenant's percentage of the renewable energy that its retailer buys. The latest for a day counts."""

    append_only = True

    supply = models.ForeignKey(ZoneSupply, models.PROTECT, related_name="allocations")
    percent = models.DecimalField(max_digits=7, decimal_places=4)
    document = models.CharField(max_length=200)
    recorded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    recorded_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.supply} {self.percent}%"
