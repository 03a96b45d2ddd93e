from typing import Self

from django.db import models
from django.db.models import Q

from dppa.market.site_classes import SITE_CLASSES
from dppa.settlement.periods import Days
from dppa.settlement.rates import Rate, RateName, Source, Standing
from dppa.versions.models import Block, Version, VersionedQuerySet


class PriceBlock(Block):
    """Its channel is smp, can, fmp, k or cfmp."""

    objects = VersionedQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["month"])]

    def __str__(self) -> str:
        return f"{self.month:%Y-%m} {self.channel}"


class EnteredRateQuerySet(VersionedQuerySet["EnteredRate"]):
    def in_force(self, version: int) -> Self:
        """Those of cases first, so that a load never overrides what was entered in the portal."""
        retired = Retirement.objects.as_of(version).values("rate")
        standing = self.as_of(version).filter(~Q(pk__in=retired))
        is_entered = ~Q(version__kind=Version.Kind.CASE)
        return standing.alias(is_entered=is_entered).order_by("is_entered", "version_id", "pk")


class EnteredRate(models.Model):
    """A value that adds to or corrects the published ones. Of two that apply, the later wins."""

    version = models.ForeignKey(Version, models.PROTECT, related_name="+")
    name = models.CharField(max_length=20)
    value = models.DecimalField(max_digits=14, decimal_places=8)
    start = models.DateField(null=True)
    end = models.DateField(null=True)  # exclusive
    site = models.CharField(max_length=64, blank=True)
    site_class = models.CharField(max_length=40, blank=True)
    document = models.CharField(max_length=200, blank=True)
    provisional = models.BooleanField(default=False)

    objects = EnteredRateQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.name} {self.value}"

    @property
    def rate(self) -> Rate:
        return Rate(
            name=RateName(self.name),
            value=self.value,
            days=Days(self.start, self.end),
            site=self.site or None,
            site_class=SITE_CLASSES.get(self.site_class),
            source=Source(self.document, Standing.ENTERED, self.provisional),
        )


class Retirement(models.Model):
    """A rate that a later case no longer lists."""

    version = models.ForeignKey(Version, models.PROTECT, related_name="+")
    rate = models.ForeignKey(EnteredRate, models.PROTECT, related_name="+")

    objects = VersionedQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.rate_id} in {self.version_id}"


class CalendarYear(models.Model):
    """A year whose holidays have been filled in."""

    year = models.PositiveSmallIntegerField(primary_key=True)

    def __str__(self) -> str:
        return str(self.year)


class CalendarDay(models.Model):
    """A holiday, or a weekend day that is worked in exchange for one."""

    day = models.DateField(primary_key=True)
    working = models.BooleanField()
    name = models.CharField(max_length=200, blank=True)

    def __str__(self) -> str:
        return str(self.day)
