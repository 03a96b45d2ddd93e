from typing import Self

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from contracts.models.trading import ForwardContract, Plant, Site
from dppa.accounts.models import Organisation
from dppa.clock import today, wall_clock
from dppa.settlement.rules import is_amended_on


class ApplicationQuerySet(models.QuerySet["Application"]):
    def visible_to(self, organisation: Organisation) -> Self:
        """Its applicant, and each party from the moment that it is sent to them."""
        reached = Application.reached.through.objects.filter(organisation.holds("organisation"))
        return self.filter(Q(applicant=organisation) | Q(pk__in=reached.values("application")))


class Application(models.Model):
    """One site asking for a share of one plant. A draft may leave any answer empty."""

    class State(models.TextChoices):
        DRAFT = "draft", _("Draft")
        RETURNED = "returned", _("Returned for correction")
        CONSENT = "consent", _("The generator confirms the share")
        REVIEW = "review", _("The operator checks the dossier")
        CONFIRMING = "confirming", _("The power units confirm")
        REPLYING = "replying", _("The operator replies")
        SIGNING = "signing", _("The parties sign the contracts")
        DECLARING = "declaring", _("The parties declare readiness")
        CHECKING = "checking", _("The operator's last check")
        FILING = "filing", _("The representative files the dossier")
        FILED = "filed", _("The operator checks and announces")
        LIVE = "live", _("Taking part")
        REJECTED = "rejected", _("Rejected")
        WITHDRAWN = "withdrawn", _("Application withdrawn")

    class Representative(models.TextChoices):
        APPLICANT = "applicant", _("The buyer")
        GENERATOR = "generator", _("The generator")

    class ZoneKind(models.TextChoices):
        INDUSTRIAL = "industrial", _("Industrial, export-processing or high-tech zone, or industrial cluster")
        ECONOMIC = "economic", _("Economic, digital-technology or high-tech agricultural zone")
        URBAN = "urban", _("Urban area")
        FREE_TRADE = "free_trade", _("Free-trade zone")

    applicant = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    state = models.CharField(max_length=20, choices=State, default=State.DRAFT)
    stage = models.PositiveIntegerField(default=0)  # counts changes of state, so that a stale page is noticed
    took_three_steps = models.BooleanField(default=False)  # as it was last submitted
    reached = models.ManyToManyField(Organisation, related_name="+")
    site = models.ForeignKey(Site, models.PROTECT, null=True, related_name="applications")
    contract = models.OneToOneField(ForwardContract, models.PROTECT, null=True, related_name="application")

    site_name = models.CharField(max_length=200, blank=True)
    address = models.CharField(max_length=300, blank=True)
    distributor = models.ForeignKey(Organisation, models.PROTECT, null=True, blank=True, related_name="+")
    purpose = models.CharField(max_length=20, blank=True)
    voltage_kv = models.DecimalField(max_digits=6, decimal_places=3, null=True, blank=True)
    zone_mva = models.DecimalField(max_digits=9, decimal_places=3, null=True, blank=True)
    zone_retailer = models.ForeignKey(Organisation, models.PROTECT, null=True, blank=True, related_name="+")
    zone_fee = models.DecimalField(max_digits=14, decimal_places=8, null=True, blank=True)
    fee_is_gap = models.BooleanField(default=False)  # in place of `zone_fee`; the next two class the retailer
    retailer_kv = models.DecimalField(max_digits=6, decimal_places=3, null=True, blank=True)
    retailer_mva = models.DecimalField(max_digits=9, decimal_places=3, null=True, blank=True)
    zone_kind = models.CharField(max_length=20, choices=ZoneKind, blank=True)
    representative = models.CharField(max_length=20, choices=Representative, blank=True)  # blank: the buyer
    last_year_kwh = models.BigIntegerField(null=True, blank=True)
    registered_kwh = models.BigIntegerField(null=True, blank=True)
    plant = models.ForeignKey(Plant, models.PROTECT, null=True, blank=True, related_name="applications")
    share_percent = models.DecimalField(max_digits=7, decimal_places=4, null=True, blank=True)
    start = models.DateField(null=True, blank=True)  # wished for, then expected, then official

    objects = ApplicationQuerySet.as_manager()

    def __str__(self) -> str:
        return f"ĐK-{self.pk:05}"

    @property
    def is_editable(self) -> bool:
        return self.state in (self.State.DRAFT, self.State.RETURNED)

    @property
    def has_zone_fee(self) -> bool:
        return self.fee_is_gap or self.zone_fee is not None

    @property
    def has_three_steps(self) -> bool:
        """Seven stay for a dossier that was first submitted before Decree 243 (243 art. 3.6)."""
        if not self.is_editable:
            return self.took_three_steps
        return self.is_under_amendment

    @property
    def is_under_amendment(self) -> bool:
        first = self.steps.filter(action="submit").order_by("pk").first() if self.pk else None
        return is_amended_on(wall_clock(first.at).date() if first else today(), settings.DPPA_RULES)


class Step(models.Model):
    """One entry of an application's timeline."""

    append_only = True

    application = models.ForeignKey(Application, models.PROTECT, related_name="steps")
    stage = models.PositiveIntegerField()
    action = models.CharField(max_length=20)
    role = models.CharField(max_length=20)
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)
    remark = models.TextField(blank=True)
    dates = models.JSONField(default=dict)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["application", "stage", "role", "action"], name="step_once")]

    def __str__(self) -> str:
        return f"{self.application_id} {self.action}"


class PlanLimit(models.Model):
    """The national power plan's capacity for a technology (art. 20.1). The operator enters it; the latest counts."""

    technology = models.CharField(max_length=20)
    capacity_mw = models.DecimalField(max_digits=12, decimal_places=3)
    document = models.CharField(max_length=200)

    def __str__(self) -> str:
        return f"{self.technology} {self.capacity_mw}"
