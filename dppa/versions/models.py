from datetime import datetime
from typing import Self, TypeVar

from django.conf import settings
from django.db import models
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from dppa.accounts.audiences import ONBOARD, PUBLISH_YEARLY_RATES, WITHDRAW_IMPORTS
from dppa.accounts.models import Organisation
from dppa.accounts.rights import Right
from dppa.clock import aware, wall_clock
from dppa.settlement.periods import ALWAYS, BEGINNING, FOREVER, Month, Span
from dppa.settlement.series import Series
from dppa.versions.packing import unpack

M = TypeVar("M", bound=models.Model)


class Counter(models.Model):
    """One row. Writers queue on its lock, so every version up to `latest` is committed and whole."""

    latest = models.PositiveBigIntegerField(default=0)

    def __str__(self) -> str:
        return str(self.latest)


class VersionQuerySet(models.QuerySet["Version"]):
    def visible_to(self, organisation: Organisation) -> Self:
        return self.filter(organisation.holds("organisation"))


class Version(models.Model):
    """One import, estimate, entry or withdrawal. No author means an administrator at the command line."""

    class Kind(models.TextChoices):
        CASE = "case", _("Case")
        READINGS = "readings", _("Meter readings")
        REGISTERS = "registers", _("Monthly registers")
        PRICES = "prices", _("Spot prices")
        SCHEDULES = "schedules", _("Contract schedules")
        RATES = "rates", _("Rates")
        ESTIMATE = "estimate", _("Estimate")
        WITHDRAWAL = "withdrawal", _("Withdrawal")

    number = models.PositiveBigIntegerField(primary_key=True)
    kind = models.CharField(max_length=20, choices=Kind)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    organisation = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    remark = models.TextField(blank=True)
    notes = models.JSONField(default=list)  # how it was read or estimated, each note in both languages
    changes_terms = models.BooleanField(default=True)  # False where it holds series alone
    withdraws = models.OneToOneField("self", models.PROTECT, null=True, related_name="withdrawal")

    objects = VersionQuerySet.as_manager()

    def __str__(self) -> str:
        return f"#{self.number}"

    @property
    def right_needed(self) -> Right:
        """To add it, and so to withdraw it."""
        if self.kind == self.Kind.RATES and self.organisation and PUBLISH_YEARLY_RATES.includes_kind(self.organisation):
            return PUBLISH_YEARLY_RATES.right
        if self.kind == self.Kind.CASE:
            return ONBOARD.right
        return WITHDRAW_IMPORTS.right


class Original(models.Model):
    """A file as it was imported. Its bytes are in storage, under their digest."""

    version = models.ForeignKey(Version, models.PROTECT, related_name="originals")
    name = models.TextField()
    digest = models.CharField(max_length=64, db_index=True)

    def __str__(self) -> str:
        return self.name


class VersionedQuerySet(models.QuerySet[M]):
    def as_of(self, version: int) -> Self:
        """Oldest first, without what had been withdrawn by then."""
        standing = self.filter(version__lte=version).exclude(version__withdrawal__number__lte=version)
        return standing.order_by("version_id", "pk")

    def between(self, earlier: int, later: int) -> Self:
        """What was added or withdrawn after one version, up to another."""
        changed = Version.objects.filter(number__gt=earlier, number__lte=later)
        return self.filter(version__in=changed.values(of=Coalesce("withdraws", "number")))


class Block(models.Model):
    """A stretch of one month's half-hours. Blocks are only added: a later one overlays an earlier."""

    version = models.ForeignKey(Version, models.PROTECT, related_name="+")
    channel = models.CharField(max_length=10)
    month = models.DateField()
    first = models.PositiveSmallIntegerField()
    data = models.BinaryField()

    class Meta:
        abstract = True

    @property
    def series(self) -> Series:
        return unpack(Month.of(self.month), self.first, bytes(self.data))


class Spanned(models.Model):
    """Holds from one moment up to another. Null leaves a side open."""

    start = models.DateTimeField(null=True)
    end = models.DateTimeField(null=True)

    class Meta:
        abstract = True

    @property
    def span(self) -> Span:
        return span_of(self.start, self.end)


def span_of(start: datetime | None, end: datetime | None) -> Span:
    if start is None and end is None:
        return ALWAYS
    return Span(wall_clock(start) if start else BEGINNING, wall_clock(end) if end else FOREVER)


def moments_of(span: Span) -> dict[str, datetime | None]:
    """As a `Spanned` row stores it."""
    return {
        "start": None if span.start == BEGINNING else aware(span.start),
        "end": None if span.end == FOREVER else aware(span.end),
    }
