from datetime import date
from typing import Any, Self

from django.apps import apps
from django.db import models
from django.db.models import Exists, F, OuterRef, Q
from django.db.models.functions import Coalesce

from contracts.models.history import FactSource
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


def overlapping(days: Days, prefix: str = "") -> Q:
    """Dated rows that have some of these days."""
    found = Q()
    if days.start:
        found &= Q(**{f"{prefix}end": None}) | Q(**{f"{prefix}end__gt": days.start})
    if days.end:
        found &= Q(**{f"{prefix}start": None}) | Q(**{f"{prefix}start__lt": days.end})
    return found


def _rows(model: str) -> "models.QuerySet[Any]":
    return apps.get_model("contracts", model).objects.all()


class PlantQuerySet(models.QuerySet["Plant"]):
    def visible_to(self, organisation: Organisation) -> Self:
        if organisation.kind == Organisation.Kind.EVN:  # the buyer under every spot contract
            return self.filter(Q(spot_contract__isnull=False) | Q(forwards__shares__isnull=False)).distinct()
        return self.all() if organisation.is_operator else self.owned_by(organisation)

    def owned_by(self, organisation: Organisation) -> Self:
        """On any day."""
        owned = _rows("PlantRow").filter(owner=organisation)
        return self.filter(Q(owner=organisation) | Q(pk__in=owned.values("plant")))

    def live(self) -> Self:
        """Those that take part, or have done."""
        return self.filter(spot_contract__isnull=False)


class Plant(models.Model):
    """Once it takes part, its fields repeat today's row. Money and access follow its `rows`."""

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
            return self.filter(pk__in=_rows("SiteRow").filter(organisation.holds("distributor")).values("site"))
        return self.owned_by(organisation)

    def owned_by(self, organisation: Organisation) -> Self:
        """On any day."""
        owned = _rows("SiteRow").filter(owner=organisation)
        return self.filter(Q(owner=organisation) | Q(pk__in=owned.values("site")))

    def live(self) -> Self:
        """Those that take part, or have done."""
        return self.filter(agreement__isnull=False)


class Site(models.Model):
    """Once it takes part, its fields repeat today's row. Money and access follow its `rows`."""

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
    """Between a plant and EVN. Its days run from the plant's first row to its last."""

    plant = models.OneToOneField(Plant, models.PROTECT, related_name="spot_contract")

    def __str__(self) -> str:
        return f"{self.plant.code} – EVN"


class DistributorAgreement(Dated):
    """Between a customer and today's distributor. Its days run from the site's first row to its last."""

    site = models.OneToOneField(Site, models.PROTECT, related_name="agreement")
    distributor = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    buys_reactive = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"{self.site.code} – {self.distributor.code}"


class ForwardContractQuerySet(models.QuerySet["ForwardContract"]):
    def visible_to(self, organisation: Organisation) -> Self:
        """Those who own its plant or its site on one of its days; and before it has any, today's owners."""
        terms = ForwardTerm.objects.filter(contract=OuterRef("pk"))
        owned_today = Q(plant__in=organisation.plants.all()) | Q(site__in=organisation.sites.all())
        found = owned_today & ~Q(Exists(terms))
        for model, link in (("PlantRow", "plant"), ("SiteRow", "site")):
            owned = _rows(model).filter(owner=organisation)
            meanwhile = owned.filter(**{link: OuterRef(f"contract__{link}")}).alias(
                first=Coalesce("start", date.min), after=Coalesce("end", date.max)
            )
            meanwhile = meanwhile.filter(
                first__lt=Coalesce(OuterRef("end"), date.max), after__gt=Coalesce(OuterRef("start"), date.min)
            )
            found |= Q(**{f"{link}__in": owned.values(link)}) & Q(Exists(terms.filter(Exists(meanwhile))))
            never_sold = ~Q(Exists(_rows(model).filter(**{link: OuterRef(link)}).exclude(owner=organisation)))
            found |= Q(**{f"{link}__owner": organisation}) & never_sold
        return self.filter(found)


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
    source = models.ForeignKey(FactSource, models.PROTECT, null=True, related_name="+", db_index=False)

    def __str__(self) -> str:
        return f"{self.percent}%"


class ForwardTerm(Dated):
    contract = models.ForeignKey(ForwardContract, models.PROTECT, related_name="terms")
    price = models.DecimalField(max_digits=14, decimal_places=8, null=True)  # null: from the schedule
    quantity = models.CharField(max_length=20)
    fixed_kwh = models.DecimalField(max_digits=12, decimal_places=3, null=True)
    vat = models.BooleanField(default=False)
    payment_days = models.PositiveSmallIntegerField(null=True)  # null: the installation's usual number
    interest_percent = models.DecimalField(max_digits=6, decimal_places=3, null=True)
    source = models.ForeignKey(FactSource, models.PROTECT, null=True, related_name="+", db_index=False)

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
