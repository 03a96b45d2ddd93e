from typing import Self

from django.db import models
from django.db.models import F, Q

from dppa.accounts.models import Organisation
from dppa.metering.models import Meter
from dppa.settlement.periods import Days
from dppa.versions.models import Block, VersionedQuerySet


class Dated(models.Model):
    """Null leaves a side open."""

    start = models.DateField(null=True)
    end = models.DateField(null=True)  # exclusive

    class Meta:
        abstract = True
        constraints = [models.CheckConstraint(condition=~Q(end__lte=F("start")), name="%(class)s_ends_after_start")]

    @property
    def days(self) -> Days:
        return Days(self.start, self.end)


class PlantQuerySet(models.QuerySet["Plant"]):
    def visible_to(self, organisation: Organisation) -> Self:
        if organisation.kind == Organisation.Kind.EVN:  # the buyer under every spot contract
            return self.filter(Q(spot_contract__isnull=False) | Q(forwards__shares__isnull=False)).distinct()
        return self.all() if organisation.is_operator else self.filter(owner=organisation)

    def live(self) -> Self:
        """Those that take part, or have done."""
        return self.filter(spot_contract__isnull=False)


class Plant(models.Model):
    code = models.CharField(max_length=64, unique=True)
    name = models.CharField(max_length=200)
    owner = models.ForeignKey(Organisation, models.PROTECT, related_name="plants")
    address = models.CharField(max_length=300, blank=True)
    in_market = models.BooleanField(default=True)
    technology = models.CharField(max_length=20)
    capacity_mw = models.DecimalField(max_digits=12, decimal_places=6)
    meters = models.ManyToManyField(Meter, related_name="plants")

    objects = PlantQuerySet.as_manager()

    def __str__(self) -> str:
        return self.name


class SiteQuerySet(models.QuerySet["Site"]):
    def visible_to(self, organisation: Organisation) -> Self:
        if organisation.kind == Organisation.Kind.DISTRIBUTOR:
            return self.filter(organisation.holds("agreement__distributor"))
        return self.filter(owner=organisation)

    def live(self) -> Self:
        """Those that take part, or have done."""
        return self.filter(agreement__isnull=False)


class Site(models.Model):
    code = models.CharField(max_length=64, unique=True)
    name = models.CharField(max_length=200)
    owner = models.ForeignKey(Organisation, models.PROTECT, related_name="sites")
    address = models.CharField(max_length=300, blank=True)
    purpose = models.CharField(max_length=20)
    voltage_kv = models.DecimalField(max_digits=6, decimal_places=3)
    zone_mva = models.DecimalField(max_digits=9, decimal_places=3, null=True)
    new_hours_from = models.DateField(null=True)
    meters = models.ManyToManyField(Meter, related_name="sites")

    objects = SiteQuerySet.as_manager()

    def __str__(self) -> str:
        return self.name


class SpotContract(Dated):
    """Between a plant and EVN. The plant takes part for its days."""

    plant = models.OneToOneField(Plant, models.PROTECT, related_name="spot_contract")

    def __str__(self) -> str:
        return f"{self.plant.code} – EVN"


class DistributorAgreement(Dated):
    """Between a customer and its distributor. The site is billed for its days."""

    site = models.OneToOneField(Site, models.PROTECT, related_name="agreement")
    distributor = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    buys_reactive = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"{self.site.code} – {self.distributor.code}"


class ForwardContractQuerySet(models.QuerySet["ForwardContract"]):
    def visible_to(self, organisation: Organisation) -> Self:
        """Its two parties alone."""
        return self.filter(Q(plant__in=organisation.plants.all()) | Q(site__in=organisation.sites.all()))


class ForwardContract(models.Model):
    """Live on the days that both a share and a term cover."""

    code = models.CharField(max_length=64, unique=True)
    plant = models.ForeignKey(Plant, models.PROTECT, related_name="forwards")
    site = models.ForeignKey(Site, models.PROTECT, related_name="forwards")

    objects = ForwardContractQuerySet.as_manager()

    def __str__(self) -> str:
        return self.code

    @property
    def parties(self) -> tuple[Organisation, Organisation]:
        return self.plant.owner, self.site.owner


class Share(Dated):
    """Kept apart from the price, which the operator and the distributor may not see."""

    contract = models.ForeignKey(ForwardContract, models.PROTECT, related_name="shares")
    percent = models.DecimalField(max_digits=7, decimal_places=4)

    def __str__(self) -> str:
        return f"{self.percent}%"


class ForwardTerm(Dated):
    contract = models.ForeignKey(ForwardContract, models.PROTECT, related_name="terms")
    price = models.DecimalField(max_digits=14, decimal_places=8, null=True)  # null: from the schedule
    quantity = models.CharField(max_length=20)
    fixed_kwh = models.DecimalField(max_digits=12, decimal_places=3, null=True)
    vat = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"{self.contract.code} {self.days.describe()}"


class ScheduleBlock(Block):
    QUANTITY, PRICE = "wh", "price"

    contract = models.ForeignKey(ForwardContract, models.PROTECT, related_name="+")

    objects = VersionedQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["month"])]

    def __str__(self) -> str:
        return f"{self.contract_id} {self.month:%Y-%m} {self.channel}"
