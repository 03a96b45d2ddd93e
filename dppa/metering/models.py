from typing import Self

from django.db import models
from django.db.models import Q

from dppa.accounts.models import Organisation
from dppa.versions.models import Block, Version, VersionedQuerySet


class MeterQuerySet(models.QuerySet["Meter"]):
    def answered_for_by(self, organisation: Organisation) -> Self:
        """Those whose data it may supply. A customer never supplies the readings that it is billed on."""
        return self.filter(self._answered(organisation))

    def visible_to(self, organisation: Organisation) -> Self:
        return self.filter(self._answered(organisation) | Q(owner=organisation))

    @staticmethod
    def _answered(organisation: Organisation) -> Q:
        return Q(measures_output=True) if organisation.is_operator else organisation.holds("custodian")


class Meter(models.Model):
    code = models.CharField(max_length=64, unique=True)
    measures_output = models.BooleanField()  # a plant's meter, not a site's
    owner = models.ForeignKey(Organisation, models.PROTECT, related_name="+")  # whose energy it measures
    custodian = models.ForeignKey(Organisation, models.PROTECT, related_name="+")  # who reads it
    backup = models.ForeignKey("self", models.PROTECT, null=True, related_name="mains")

    objects = MeterQuerySet.as_manager()

    def __str__(self) -> str:
        return self.code


class ReadingBlock(Block):
    ACTIVE, REACTIVE = "wh", "varh"

    meter = models.ForeignKey(Meter, models.PROTECT, related_name="+", db_index=False)

    objects = VersionedQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["meter", "month"]), models.Index(fields=["month", "version"])]

    def __str__(self) -> str:
        return f"{self.meter_id} {self.month:%Y-%m} {self.channel}"


class MonthlyRegister(models.Model):
    """A month's energy by time band, from the meter's own registers. The latest version counts."""

    version = models.ForeignKey(Version, models.PROTECT, related_name="+")
    meter = models.ForeignKey(Meter, models.PROTECT, related_name="+")
    month = models.DateField()
    normal_wh = models.BigIntegerField()
    offpeak_wh = models.BigIntegerField()
    peak_wh = models.BigIntegerField()

    objects = VersionedQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.meter_id} {self.month:%Y-%m}"


class ReadingHabit(models.Model):
    """How a user said to read this meter's files of one layout."""

    meter = models.ForeignKey(Meter, models.CASCADE, related_name="habits")
    layout = models.CharField(max_length=64)
    options = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["meter", "layout"], name="one_habit_per_layout")]

    def __str__(self) -> str:
        return f"{self.meter_id} {self.options}"
