from typing import Self

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from contracts.models.history import Annulment
from contracts.models.trading import Dated, Plant, Site
from dppa.accounts.models import Organisation


class OfParty(models.Model):
    """Of a plant, of a site, or with neither, of the whole market."""

    plant = models.ForeignKey(Plant, models.PROTECT, null=True, related_name="%(class)ss")
    site = models.ForeignKey(Site, models.PROTECT, null=True, related_name="%(class)ss")

    class Meta:
        abstract = True


class DecisionQuerySet(models.QuerySet["Decision"]):
    def standing(self) -> Self:
        return self.filter(source__annulment=None)

    def visible_to(self, organisation: Organisation) -> Self:
        """The party, and those who bill it or trade with it."""
        if organisation.is_operator:
            return self.all()
        sites = Site.objects.visible_to(organisation)
        plants = Plant.objects.filter(Q(pk__in=Plant.objects.visible_to(organisation)) | Q(forwards__site__in=sites))
        partners = Site.objects.filter(forwards__plant__in=Plant.objects.owned_by(organisation))
        return self.filter(Q(plant=None, site=None) | Q(site__in=sites) | Q(site__in=partners) | Q(plant__in=plants))


class Decision(OfParty):
    """A suspension, resumption or termination, as the competent authority decided it (art. 27)."""

    append_only = True

    class Kind(models.TextChoices):
        SUSPEND = "suspend", _("Suspension")
        RESUME = "resume", _("Resumption")
        TERMINATE = "terminate", _("Termination")

    class Ground(models.TextChoices):
        MARKET_HALTED = "market_halted", _("The spot market is halted")
        CONTRACT = "contract", _("A contract is paused or has expired")
        BUYER_LEFT = "buyer_left", _("The plant's buyer has terminated")
        THRESHOLD = "threshold", _("Consumption is under the threshold")
        ABUSE = "abuse", _("Abuse of the scheme")
        MENDED = "mended", _("The ground for suspension has ended")
        VOLUNTARY = "voluntary", _("At the party's own request")

    kind = models.CharField(max_length=10, choices=Kind)
    ground = models.CharField(max_length=20, choices=Ground)
    document = models.CharField(max_length=100)
    effective = models.DateTimeField()
    until = models.DateTimeField(null=True)  # where a suspension names its own end
    recorded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    recorded_at = models.DateTimeField(default=timezone.now)

    objects = DecisionQuerySet.as_manager()

    def __str__(self) -> str:
        return self.document

    @property
    def annulment(self) -> Annulment | None:
        return getattr(getattr(self, "source", None), "annulment", None)


class Suspension(OfParty):
    start = models.DateTimeField(null=True)
    end = models.DateTimeField(null=True)
    decision = models.ForeignKey(Decision, models.PROTECT, null=True, related_name="+")  # null: from a case
    terminated = models.BooleanField(default=False)  # as a case says; the portal's terminations are decisions

    class Meta:
        constraints = [models.CheckConstraint(condition=Q(plant=None) | Q(site=None), name="suspension_of_one_party")]

    def __str__(self) -> str:
        return f"{self.plant or self.site or 'market'} {self.start}–{self.end}"


class TermsChange(OfParty, Dated):
    """Days on which a party's terms have changed. Months that were settled before it need correction."""

    cause = models.JSONField()  # in both languages
    at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return str(self.cause["en"])


class ListingQuerySet(models.QuerySet["Listing"]):
    def visible_to(self, organisation: Organisation) -> Self:
        return self.all() if organisation.is_operator else self.filter(organisation.holds("distributor"))


class Listing(models.Model):
    """A customer that its distributor found under the threshold in November. The operator records the outcome."""

    year = models.PositiveSmallIntegerField()
    customer = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    distributor = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    average_wh = models.BigIntegerField()
    suspended = models.BooleanField(null=True)  # null: not decided
    remark = models.TextField(blank=True)

    objects = ListingQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["year", "customer", "distributor"], name="listed_once")]

    def __str__(self) -> str:
        return f"{self.customer} {self.year}"


class DeclaredPurchase(models.Model):
    """What a customer bought in the reviewed 12 months through meters that are not here. The latest counts."""

    append_only = True

    year = models.PositiveSmallIntegerField()
    customer = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    distributor = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    kwh = models.PositiveBigIntegerField()
    document = models.CharField(max_length=200)
    recorded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    recorded_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.customer} {self.year}"
