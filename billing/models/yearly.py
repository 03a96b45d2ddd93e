"""The inputs of the yearly rates. Rows are only added, and the latest counts."""

from typing import Self

from django.conf import settings
from django.db import models
from django.utils import timezone

from dppa.accounts.models import Organisation
from dppa.settlement.periods import Month
from dppa.settlement.series import Series
from dppa.versions.packing import unpack


class Entry(models.Model):
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True


class LossRatesQuerySet(models.QuerySet["LossRates"]):
    def visible_to(self, organisation: Organisation) -> Self:
        return self.all() if organisation.kind == Organisation.Kind.EVN else self.filter(distributor=organisation)

    def standing(self, year: int) -> "list[LossRates]":
        rows = self.filter(year=year).select_related("distributor").order_by("distributor__code", "pk")
        return list({row.distributor_id: row for row in rows}.values())


class LossRates(Entry):
    """A power corporation's losses in a year, and the energy that each level of its grid received."""

    append_only = True

    distributor = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    year = models.PositiveSmallIntegerField()
    hv_percent = models.DecimalField(max_digits=8, decimal_places=6)
    mv_percent = models.DecimalField(max_digits=8, decimal_places=6)
    hv_kwh = models.BigIntegerField()
    mv_kwh = models.BigIntegerField()

    objects = LossRatesQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.distributor} {self.year}"


class RateFigure(Entry):
    append_only = True

    item = models.CharField(max_length=40)
    period = models.CharField(max_length=7)  # the year of the rates, or the month of the data
    value = models.CharField(max_length=30)  # SQLite would keep only 15 digits of a decimal

    def __str__(self) -> str:
        return f"{self.item} {self.period}"


class OutputBlock(Entry):
    """Half-hourly output of a group of plants, or a reference profile."""

    append_only = True

    channel = models.CharField(max_length=20)
    month = models.DateField()
    first = models.PositiveSmallIntegerField()
    data = models.BinaryField()

    def __str__(self) -> str:
        return f"{self.channel} {self.month:%Y-%m}"

    @property
    def series(self) -> Series:
        return unpack(Month.of(self.month), self.first, bytes(self.data))
