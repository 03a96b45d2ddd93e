from decimal import Decimal
from typing import Self

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from contracts.models.deeds import Status
from contracts.models.trading import Dated
from dppa.accounts.models import Organisation
from dppa.metering.models import Meter
from dppa.settlement.parties import Sale, WireSource
from dppa.settlement.periods import Days

OWN_CODE = "DDR-"  # begins the code of a contract that was recorded in the portal
SOURCES = [
    (WireSource.ROOFTOP.value, _("Rooftop solar")),
    (WireSource.GROUND_SOLAR.value, _("Ground solar")),
    (WireSource.FLOATING_SOLAR.value, _("Floating solar")),
    (WireSource.ONSHORE_WIND.value, _("Onshore wind")),
    (WireSource.OTHER.value, _("Another renewable source")),
]
SALES = [
    (Sale.SUPPLY.value, _("Supply to a customer")),
    (Sale.SURPLUS_TO_EVN.value, _("Surplus to EVN")),
    (Sale.SURPLUS_TO_ZONE.value, _("Surplus to a zone retailer")),
]


class Region(models.TextChoices):
    NORTH = "north", _("North")
    CENTRE = "centre", _("Centre")
    SOUTH = "south", _("South")


class WireContractQuerySet(models.QuerySet["WireContract"]):
    def visible_to(self, organisation: Organisation) -> Self:
        """Its parties. The distributor and the operator are notified of an agreed one, but see no price."""
        notified = Q(status=Status.AGREED) & (Q() if organisation.is_operator else organisation.holds("distributor"))
        return self.filter(Q(seller=organisation) | Q(buyer=organisation) | notified)

    def agreed(self) -> Self:
        return self.filter(status=Status.AGREED)

    def ever_agreed(self) -> Self:
        """A cancelled one is still run, so that what was issued for it is credited."""
        return self.filter(pk__in=WireContract.meters.through.objects.values("wirecontract"))


class WireContract(Dated):
    """A sale over the seller's own line, or of its surplus. New terms are a new contract."""

    seller = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    buyer = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    distributor = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    sale = models.CharField(max_length=20, choices=SALES)
    given_code = models.CharField(max_length=64, blank=True)  # set where it came from a case
    number = models.CharField(max_length=100)
    signed_on = models.DateField()
    name = models.CharField(max_length=200)
    source = models.CharField(max_length=20, choices=SOURCES)
    region = models.CharField(max_length=10, choices=Region)
    province = models.CharField(max_length=100)
    certificate = models.CharField(max_length=100, blank=True)
    meter_code = models.CharField(max_length=64)
    output_meter_code = models.CharField(max_length=64, blank=True)
    meters = models.ManyToManyField(Meter, related_name="wires")  # once it is agreed
    price = models.DecimalField(max_digits=14, decimal_places=8, null=True)  # flat, or in normal hours
    offpeak_price = models.DecimalField(max_digits=14, decimal_places=8, null=True)
    peak_price = models.DecimalField(max_digits=14, decimal_places=8, null=True)
    new_hours_from = models.DateField(null=True)
    agreed_kwh = models.BigIntegerField(null=True)  # a month
    consumption_kwh = models.BigIntegerField(null=True)  # the customer's monthly average
    payment_days = models.PositiveSmallIntegerField()
    status = models.CharField(max_length=10, choices=Status, default=Status.PROPOSED)

    objects = WireContractQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.name} → {self.buyer}"

    @property
    def code(self) -> str:
        return self.given_code or f"{OWN_CODE}{self.pk:05}"

    @property
    def prices(self) -> tuple[Decimal, ...]:
        given = (self.price, self.offpeak_price, self.peak_price)
        return tuple(Decimal(f"{price.normalize():f}") for price in given if price is not None)

    @property
    def billed_days(self) -> Days:
        """None at all, where it is not agreed or has been cancelled."""
        return self.days if self.status == Status.AGREED else Days(self.start, self.start)

    def is_party(self, organisation: Organisation) -> bool:
        return organisation.pk in (self.seller_id, self.buyer_id)


class WireLimit(models.Model):
    """A year's price ceiling or surplus price that the operator has entered. The latest counts."""

    append_only = True
    SURPLUS_PRICE = "surplus_price"
    NAMES = [*SOURCES[1:], (SURPLUS_PRICE, _("Rooftop surplus price"))]

    year = models.PositiveSmallIntegerField()
    name = models.CharField(max_length=20, choices=NAMES)
    region = models.CharField(max_length=10, choices=Region, blank=True)  # blank: all three
    value = models.DecimalField(max_digits=14, decimal_places=8)
    document = models.CharField(max_length=200)

    def __str__(self) -> str:
        return f"{self.name} {self.year}"
