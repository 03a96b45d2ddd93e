from decimal import Decimal
from typing import Self

from django.db import models
from django.db.models import Q
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from contracts.models.deeds import Attachment, Status
from contracts.models.trading import Dated, Plant
from dppa.accounts.models import Organisation
from dppa.language.messages import LANGUAGES, Message, msg, stored_text
from dppa.metering.models import Meter
from dppa.settlement.limits import AVERAGE_PRICE
from dppa.settlement.parties import Sale, WireSource
from dppa.settlement.periods import Days
from dppa.settlement.rules import AMENDED

OWN_CODE = "DDR-"  # begins the code of a contract that was recorded in the portal
SOURCES = [
    (WireSource.ROOFTOP.value, _("Rooftop solar")),
    (WireSource.GROUND_SOLAR.value, _("Ground solar")),
    (WireSource.FLOATING_SOLAR.value, _("Floating solar")),
    (WireSource.GROUND_STORAGE.value, _("Ground solar, with storage")),
    (WireSource.FLOATING_STORAGE.value, _("Floating solar, with storage")),
    (WireSource.ONSHORE_WIND.value, _("Onshore wind")),
    (WireSource.BIOMASS.value, _("Biomass")),
    (WireSource.OTHER.value, _("Another renewable source")),
]
SALES = [
    (Sale.SUPPLY.value, _("Supply to a customer or a zone retailer")),
    (Sale.SURPLUS_TO_EVN.value, _("Surplus to the grid")),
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
    voltage_kv = models.DecimalField(max_digits=6, decimal_places=3, null=True)  # of its connection
    higher_cap_from = models.DateField(null=True, default=AMENDED)  # as `Wire` has it
    copy = models.OneToOneField(Attachment, models.PROTECT, null=True, related_name="wire")  # the signed contract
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

    def shows_copy_to(self, organisation: Organisation) -> bool:
        """The distributor is owed a copy (art. 25.4)."""
        return self.is_party(organisation) or (
            self.status == Status.AGREED and organisation.acts_for(self.distributor_id)
        )

    @property
    def has_cap_choice(self) -> bool:
        """A rooftop's surplus contract that was in force before Decree 243 gets 50% only as agreed (243 art. 3.4)."""
        return bool(self.output_meter_code) and max(self.signed_on, self.start or self.signed_on) < AMENDED


class WireLimit(models.Model):
    """A year's price ceiling or average price that the operator has entered. The latest counts."""

    append_only = True
    SURPLUS_PRICE = AVERAGE_PRICE
    NAMES = [*SOURCES[1:], (SURPLUS_PRICE, _("Last year's average market energy price"))]

    year = models.PositiveSmallIntegerField()
    name = models.CharField(max_length=20, choices=NAMES)
    region = models.CharField(max_length=10, choices=Region, blank=True)  # blank: all three
    value = models.DecimalField(max_digits=14, decimal_places=8)
    document = models.CharField(max_length=200)
    start = models.DateField(null=True)  # null: the year's first day
    plant = models.ForeignKey(Plant, models.PROTECT, null=True, related_name="+")  # set where it is that plant's alone

    def __str__(self) -> str:
        return f"{self.name} {self.year}"

    def describe(self) -> Message:
        labels = [dict(self.NAMES)[self.name], Region(self.region).label if self.region else _("All regions")]
        texts = {}
        for language in LANGUAGES:
            with translation.override(language):
                texts[language] = ", ".join(map(str, [*labels, *filter(None, [self.plant])]))
        whole_year = Days.of_year(self.year)
        days = Days(self.start or whole_year.start, whole_year.end)
        return msg("{rate}: {value}, {days}.", rate=stored_text(texts), value=self.value, days=days.describe())
