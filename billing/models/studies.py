from typing import Self

from django.db import models
from django.utils import timezone

from dppa.accounts.models import Organisation
from dppa.settlement.periods import Month
from dppa.settlement.series import Series
from dppa.versions.packing import unpack


class StudyQuerySet(models.QuerySet["Study"]):
    def visible_to(self, organisation: Organisation) -> Self:
        return self.filter(organisation=organisation)


class Study(models.Model):
    """Load, output and prices that a user brought to plan with. Billing never reads them."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    name = models.CharField(max_length=200)
    purpose = models.CharField(max_length=20)
    voltage_kv = models.DecimalField(max_digits=6, decimal_places=3)
    notes = models.JSONField(default=list)  # how its files were read, in both languages
    created_at = models.DateTimeField(default=timezone.now)

    objects = StudyQuerySet.as_manager()

    def __str__(self) -> str:
        return self.name


class StudyBlock(models.Model):
    LOAD, OUTPUT = "load", "output"

    study = models.ForeignKey(Study, models.CASCADE, related_name="blocks")
    channel = models.CharField(max_length=10)  # LOAD, OUTPUT or a price
    month = models.DateField()
    first = models.PositiveSmallIntegerField()
    data = models.BinaryField()

    def __str__(self) -> str:
        return f"{self.channel} {self.month:%Y-%m}"

    @property
    def series(self) -> Series:
        return unpack(Month.of(self.month), self.first, bytes(self.data))
