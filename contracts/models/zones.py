from typing import Self

from django.db import models
from django.db.models import Q

from contracts.models.deeds import Status
from contracts.models.trading import Dated, Site
from dppa.accounts.models import Organisation
from dppa.metering.models import Meter


class ZoneSupplyQuerySet(models.QuerySet["ZoneSupply"]):
    def visible_to(self, organisation: Organisation) -> Self:
        """Its parties, and whoever has taken over its site since."""
        return self.filter(Q(retailer=organisation) | Q(customer=organisation) | Q(site__owner=organisation))

    def agreed(self) -> Self:
        return self.filter(status=Status.AGREED)


class ZoneSupply(Dated):
    """A customer on a zone retailer's network (art. 23).

    Either it has authorised the retailer and has a `meter` behind the retailer's site, or it has joined directly
    with a `site` of its own, and owes the retailer the network fee alone.
    """

    retailer = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    customer = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    site = models.ForeignKey(Site, models.PROTECT, null=True, related_name="zone_supplies")  # null until one is live
    meter_code = models.CharField(max_length=64, blank=True)
    meter = models.ForeignKey(Meter, models.PROTECT, null=True, related_name="zone_supplies")
    fee = models.DecimalField(max_digits=14, decimal_places=8)
    monthly_kwh = models.BigIntegerField(null=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.PROPOSED)

    objects = ZoneSupplyQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.retailer} → {self.customer}"

    @property
    def is_direct(self) -> bool:
        return not self.meter_code
