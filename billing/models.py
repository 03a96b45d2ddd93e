from functools import cached_property
from typing import Self

import msgspec
from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from contracts.models import Plant, Site
from dppa.accounts.models import Organisation
from dppa.language.messages import Message, msg
from dppa.settlement.findings import Finding
from dppa.settlement.inputs import Terms
from dppa.settlement.periods import Month
from dppa.settlement.results import KIND_LABELS, Bill, ForwardStatement, Kind, SpotStatement, ZoneStatement
from dppa.versions.models import Version

Figures = Bill | SpotStatement | ForwardStatement | ZoneStatement
FIGURES: dict[Kind, type[Figures]] = {
    Kind.BILL: Bill,
    Kind.SPOT: SpotStatement,
    Kind.FORWARD: ForwardStatement,
    Kind.ZONE: ZoneStatement,
}


class RunQuerySet(models.QuerySet["Run"]):
    def visible_to(self, organisation: Organisation) -> Self:
        """Those in which it has drafts to issue, or that it started."""
        issued = Draft.objects.filter(organisation.holds("issuer")).values("run")
        return self.filter(Q(pk__in=issued) | organisation.holds("organisation"), finished_at__isnull=False)


class Run(models.Model):
    """One settlement of a month. `version` and `terms` pin its input, and `finished_at` is set last."""

    month = models.DateField()
    rules = models.CharField(max_length=20)
    rounding = models.CharField(max_length=10)
    version = models.PositiveBigIntegerField()
    terms = models.JSONField()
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

    @property
    def pinned_terms(self) -> Terms:
        return msgspec.convert(self.terms, Terms)


class DraftQuerySet(models.QuerySet["Draft"]):
    def visible_to(self, organisation: Organisation) -> Self:
        return self.filter(organisation.holds("issuer") | Q(recipient=organisation))


class Draft(models.Model):
    """A run's result for one site, plant or forward contract: its figures, or why it is held."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="drafts")
    month = models.DateField()
    kind = models.CharField(max_length=10)
    party = models.CharField(max_length=64)
    site = models.ForeignKey(Site, models.PROTECT, null=True, related_name="+")
    plant = models.ForeignKey(Plant, models.PROTECT, null=True, related_name="+")
    issuer = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    recipient = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    total = models.BigIntegerField(null=True)  # null: held
    figures = models.JSONField(null=True)
    holds = models.JSONField(default=list)
    is_current = models.BooleanField(default=True)

    objects = DraftQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["month", "kind", "party"], condition=Q(is_current=True), name="one_current_draft"
            )
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.party} {self.billing_month}"

    @property
    def billing_month(self) -> Month:
        return Month.of(self.month)

    @property
    def title(self) -> Message:
        return KIND_LABELS[Kind(self.kind)]

    @property
    def is_held(self) -> bool:
        return self.total is None

    @cached_property
    def result(self) -> Figures | None:
        return msgspec.convert(self.figures, FIGURES[Kind(self.kind)]) if self.figures else None

    @property
    def reasons(self) -> list[Finding]:
        return msgspec.convert(self.holds, list[Finding])


class UploadQuerySet(models.QuerySet["Upload"]):
    def visible_to(self, organisation: Organisation) -> Self:
        return self.filter(Q(organisation=organisation) | Q(counterparty=organisation))


class Upload(models.Model):
    """Files that wait for their preview to be confirmed."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20, choices=Version.Kind)
    provisional = models.BooleanField(default=False)
    # Set once its author has confirmed a schedule, which then waits for the contract's other party.
    counterparty = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    objects = UploadQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.kind} #{self.pk}"


class UploadedFile(models.Model):
    upload = models.ForeignKey(Upload, models.CASCADE, related_name="files")
    name = models.TextField()
    digest = models.CharField(max_length=64)
    options = models.JSONField(null=True)  # null: the user has chosen nothing, and habits apply

    def __str__(self) -> str:
        return self.name


class Acknowledgement(models.Model):
    """A warning on the work list that a person has checked. It returns if the values change."""

    fingerprint = models.CharField(max_length=64)
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    month = models.DateField()
    checked_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    checked_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["organisation", "month", "fingerprint"], name="checked_once")]

    def __str__(self) -> str:
        return self.fingerprint


class DocumentQuerySet(models.QuerySet["Document"]):
    def visible_to(self, organisation: Organisation) -> Self:
        return self.filter(organisation.holds("issuer") | Q(recipient=organisation))


class Document(models.Model):
    """An issued snapshot. An adjustment's `amounts` are the change alone, and its `figures` the whole month anew."""

    append_only = True

    issuer = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    recipient = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    series = models.CharField(max_length=4)
    year = models.PositiveSmallIntegerField()
    sequence = models.PositiveIntegerField()
    number = models.CharField(max_length=120, unique=True)
    kind = models.CharField(max_length=10)
    party = models.CharField(max_length=64)
    name = models.TextField()
    month = models.DateField()
    revision = models.PositiveSmallIntegerField()  # 0 is the original
    adjusts = models.ForeignKey("self", models.PROTECT, null=True, related_name="adjustments")
    run = models.ForeignKey(Run, models.PROTECT, related_name="documents")
    figures = models.JSONField(null=True)  # null: the party no longer takes part in the month
    amounts = models.JSONField()  # dong, by component
    total = models.BigIntegerField()
    causes = models.JSONField(default=list)  # in both languages
    parties = models.JSONField()  # the issuer's and the recipient's details
    issued_on = models.DateField()
    due_on = models.DateField()
    prepared_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    approved_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    objects = DocumentQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["month", "kind", "party", "revision"], name="issued_once"),
            models.UniqueConstraint(fields=["issuer", "series", "year", "sequence"], name="numbered_once"),
            models.CheckConstraint(
                condition=Q(revision=0, adjusts=None) | Q(revision__gt=0, adjusts__isnull=False),
                name="one_original",
            ),
        ]

    def __str__(self) -> str:
        return self.number

    @property
    def billing_month(self) -> Month:
        return Month.of(self.month)

    @property
    def title(self) -> Message:
        title = KIND_LABELS[Kind(self.kind)]
        return msg("{title}: adjustment", title=title) if self.revision else title

    @cached_property
    def result(self) -> Figures | None:
        return msgspec.convert(self.figures, FIGURES[Kind(self.kind)]) if self.figures else None


class Preparation(models.Model):
    """One user's word that a month's documents are ready. It lapses when they change."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    month = models.DateField()
    fingerprint = models.CharField(max_length=64)
    prepared_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["organisation", "month"], name="prepared_once")]

    def __str__(self) -> str:
        return f"{self.organisation} {self.month:%Y-%m}"


class Job(models.Model):
    """A run that has been asked for. It ends with a `run` or an `error`."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    started_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    month = models.DateField()
    rules = models.CharField(max_length=20)
    rounding = models.CharField(max_length=10)
    percent = models.PositiveSmallIntegerField(default=0)
    heard_at = models.DateTimeField(default=timezone.now)
    tries = models.PositiveSmallIntegerField(default=1)
    finished = models.BooleanField(default=False)
    run = models.OneToOneField(Run, models.PROTECT, null=True, related_name="+")
    error = models.JSONField(null=True)  # in both languages

    def __str__(self) -> str:
        return f"{self.organisation} {self.month:%Y-%m}"
