from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Self, TypeVar

import msgspec
from django.apps import apps
from django.conf import settings
from django.db import models
from django.db.models import Exists, OuterRef, Q, Subquery, Sum
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.kinds import KINDS, facts_of
from contracts.models import Plant, Site, WireContract
from dppa.accounts.models import Organisation
from dppa.language.messages import Message
from dppa.settlement.findings import Fault, Finding
from dppa.settlement.inputs import Terms
from dppa.settlement.periods import Days, Month
from dppa.settlement.results import (
    KIND_LABELS,
    Figures,
    Kind,
)

if TYPE_CHECKING:
    from billing.models.documents import Document

M = TypeVar("M", bound=models.Model)
# What a draft has in common with the documents that are issued from it and from its successors.
CHAIN = ("month", "kind", "party", "issuer_id", "recipient_id")
FIGURES = {kind: facts.figures for kind, facts in KINDS.items()}  # a released name


class MonthlyQuerySet(models.QuerySet[M]):
    def of_months(self, months: Sequence[Month]) -> Self:
        """From the first of them to the last. With none, every month."""
        return self.filter(month__range=(months[0].first_day, months[-1].first_day)) if months else self.all()


def same_chain(row: "Draft | Document") -> Q:
    return Q(**{name: getattr(row, name) for name in CHAIN})


class RunQuerySet(models.QuerySet["Run"]):
    def visible_to(self, organisation: Organisation) -> Self:
        """Those in which it has drafts to issue, or that it started."""
        issued = Draft.objects.filter(organisation.holds("issuer"), run=OuterRef("pk"))
        return self.filter(Q(Exists(issued)) | organisation.holds("organisation"), finished_at__isnull=False)


class Run(models.Model):
    """One settlement of a month. `version` and its parts' terms pin its input. Until `finished_at`, no one sees it."""

    month = models.DateField()
    rules = models.CharField(max_length=20)
    rounding = models.CharField(max_length=10)
    version = models.PositiveBigIntegerField()
    assume_rates = models.BooleanField(default=False)
    site = models.ForeignKey(Site, models.PROTECT, null=True, related_name="+")  # set where it settles one alone
    organisation = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")  # null: everyone
    started_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    started_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)
    warnings = models.JSONField(default=list)

    objects = RunQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.billing_month} #{self.pk}"

    @property
    def billing_month(self) -> Month:
        return Month.of(self.month)


class Part(models.Model):
    """As much of a run as one short task settles: some sites, or the plants."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="parts")
    terms = models.JSONField()
    settles_plants = models.BooleanField()
    warnings = models.JSONField(null=True)  # null until it is settled

    def __str__(self) -> str:
        return f"{self.run_id}/{self.pk}"

    @cached_property
    def pinned_terms(self) -> Terms:
        """Terms that do not say were pinned before the product followed Decree 243's text."""
        return msgspec.convert({"follows_amendment": False, **self.terms}, Terms)


class DraftQuerySet(MonthlyQuerySet["Draft"]):
    def visible_to(self, organisation: Organisation) -> Self:
        unfinished = Run.objects.filter(finished_at=None).values("pk")
        return self.filter(organisation.party_to("issuer", "recipient")).exclude(run__in=unfinished)

    def current_for(self, organisation: Organisation) -> Self:
        """Only a finished run's drafts are current."""
        return self.filter(organisation.party_to("issuer", "recipient"), is_current=True)

    def trials(self) -> Self:
        """The runs narrow it first, as reading every draft's figures is slow."""
        return self.filter(run__in=Run.objects.filter(assume_rates=True), figures__doubt__assumed__0__isnull=False)

    def with_parties(self) -> Self:
        """And with `issued_total`, the sum of the documents that have been issued for the same party and month."""
        same = {name: OuterRef(name) for name in CHAIN}
        chain = apps.get_model("billing", "Document").objects.filter(**same)
        issued = chain.values("party").annotate(net=Sum("total")).values("net")
        return self.select_related("site", "plant", "wire__buyer", "issuer", "recipient").annotate(
            issued_total=Subquery(issued)
        )


class Draft(models.Model):
    """A run's result for one site, plant or forward contract: its figures, or why it is held."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="drafts")
    part = models.ForeignKey(Part, models.PROTECT, related_name="+")
    month = models.DateField()
    kind = models.CharField(max_length=10)
    party = models.CharField(max_length=64)
    site = models.ForeignKey(Site, models.PROTECT, null=True, related_name="+")
    plant = models.ForeignKey(Plant, models.PROTECT, null=True, related_name="+")
    wire = models.ForeignKey(WireContract, models.PROTECT, null=True, related_name="+")
    issuer = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    recipient = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    start = models.DateField(null=True)  # null: it was stored before parties had a history, and is for the month
    end = models.DateField(null=True)  # exclusive
    total = models.BigIntegerField(null=True)  # null: held
    figures = models.JSONField(null=True)
    holds = models.JSONField(default=list)
    is_current = models.BooleanField(default=True)

    objects = DraftQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(
                fields=["issuer", "-month", "kind", "party", "total"],
                condition=Q(is_current=True),
                name="drafts_as_listed",
            ),
            models.Index(fields=["run", "issuer"], name="drafts_of_run"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["month", "kind", "party", "issuer", "recipient"],
                condition=Q(is_current=True),
                name="one_current_draft",
            )
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.party} {self.billing_month}"

    @property
    def billing_month(self) -> Month:
        return Month.of(self.month)

    @property
    def days(self) -> Days:
        if self.start:
            return Days(self.start, self.end)
        return self.result.days if self.result else self.billing_month.days

    @property
    def is_for_part_of_month(self) -> bool:
        return bool(self.start) and self.days != self.billing_month.days

    @property
    def name(self) -> str:
        """As on its last day."""
        sides = (self.figures or {}).get("sides")
        if sides and sides["name"]:
            return str(sides["name"])
        return " → ".join(party.name for party in (self.plant, self.site, self.wire) if party)

    @property
    def title(self) -> Message:
        return KIND_LABELS[Kind(self.kind)]

    @property
    def is_held(self) -> bool:
        return self.total is None

    @property
    def is_trial(self) -> bool:
        """It rests on assumed rates, and cannot be issued."""
        return bool(self.figures and self.figures["doubt"].get("assumed"))

    @property
    def has_half_hours(self) -> bool:
        return not self.is_held and facts_of(self.kind).has_half_hours

    @cached_property
    def result(self) -> Figures | None:
        return msgspec.convert(self.figures, facts_of(self.kind).figures) if self.figures else None

    @property
    def reasons(self) -> list[Finding]:
        """Why it cannot be issued."""
        if self.is_trial and self.result:
            names = dict.fromkeys(assumed.name for assumed in self.result.doubt.assumed)
            return [Finding(Fault.ASSUMED_RATE, name.value) for name in names]
        return msgspec.convert(self.holds, list[Finding])


class JobQuerySet(models.QuerySet["Job"]):
    def visible_to(self, organisation: Organisation) -> Self:
        return self.filter(organisation=organisation)


class Job(models.Model):
    """Long work that has been asked for. It ends with a `result` or an `error`."""

    class Kind(models.TextChoices):
        RUN = "run", _("Running")
        ISSUE = "issue", _("Issuing")
        IMPORT = "import", _("Importing")

    kind = models.CharField(max_length=10, choices=Kind, default=Kind.RUN)
    site = models.ForeignKey(Site, models.PROTECT, null=True, related_name="+")  # set where it is for one alone
    upload_id = models.PositiveBigIntegerField(null=True)  # The upload itself goes once it is imported.
    fingerprint = models.CharField(max_length=64, blank=True)  # of the review or preview that was confirmed
    request_id = models.CharField(max_length=64, blank=True)
    result = models.JSONField(null=True)
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    started_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    month = models.DateField(null=True)
    rules = models.CharField(max_length=20)
    rounding = models.CharField(max_length=10)
    assume_rates = models.BooleanField(default=False)
    percent = models.PositiveSmallIntegerField(default=0)
    heard_at = models.DateTimeField(default=timezone.now)
    tries = models.PositiveSmallIntegerField(default=0)  # since it last made progress
    restarts = models.PositiveIntegerField(default=0)
    finished = models.BooleanField(default=False)
    run = models.OneToOneField(Run, models.PROTECT, null=True, related_name="+")
    error = models.JSONField(null=True)  # in both languages

    objects = JobQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.kind} #{self.pk}"

    @property
    def billing_month(self) -> Month:
        assert self.month
        return Month.of(self.month)

    @property
    def is_delayed(self) -> bool:
        return not self.finished and bool(self.restarts or (timezone.now() - self.heard_at).total_seconds() > 60)

    @property
    def status(self) -> str:
        if self.error:
            return "failed"
        return "done" if self.finished else "waiting"
