from functools import cached_property
from typing import Self

import msgspec
from django.conf import settings
from django.db import models
from django.db.models import Q

from billing.kinds import facts_of
from billing.models.runs import Draft, Figures, MonthlyQuerySet, Run, same_chain
from dppa.accounts.models import Organisation
from dppa.language.messages import Message, msg
from dppa.settlement.periods import Days, Month
from dppa.settlement.results import KIND_LABELS, Kind


class DocumentQuerySet(MonthlyQuerySet["Document"]):
    def visible_to(self, organisation: Organisation) -> Self:
        return self.filter(organisation.party_to("issuer", "recipient"))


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
    # Cancelling and replacing makes two documents: a credit of all that was issued, and the month anew.
    cancels = models.ForeignKey("self", models.PROTECT, null=True, related_name="cancellations", db_index=False)
    replaces = models.ForeignKey("self", models.PROTECT, null=True, related_name="replacements", db_index=False)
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
        indexes = [
            models.Index(fields=["issuer", "-month", "kind", "party", "revision"], name="documents_as_listed"),
            # Nearly every row is an original, so SQLite's statistics rule out an index of the whole column.
            models.Index(fields=["adjusts"], condition=Q(adjusts__isnull=False), name="adjustments"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["month", "kind", "party", "issuer", "recipient", "revision"], name="issued_once"
            ),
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
        if self.cancels_id:
            return msg("{title}: cancellation", title=title)
        if self.replaces_id:
            return msg("{title}: replacement", title=title)
        return msg("{title}: adjustment", title=title) if self.revision else title

    @property
    def is_whole(self) -> bool:
        """It states the month's lines, where an adjustment states a change."""
        return not self.revision or bool(self.replaces_id)

    @property
    def days(self) -> Days:
        """One that takes back a month is for the days that were last billed."""
        if self.result:
            return self.result.days
        billed = self.chain.filter(revision__lt=self.revision, figures__isnull=False).last()
        return billed.days if billed else self.billing_month.days

    @property
    def draft(self) -> Draft | None:
        """The one that it was issued from. An earlier release could adjust from a draft that named other parties."""
        drafts = list(self.run.drafts.filter(kind=self.kind, party=self.party))
        own = [one for one in drafts if (one.issuer_id, one.recipient_id) == (self.issuer_id, self.recipient_id)]
        return next(iter(own or (drafts if self.figures else [])), None)

    @property
    def chain(self) -> "models.QuerySet[Document]":
        """The original and its adjustments, in order."""
        return Document.objects.filter(same_chain(self)).order_by("revision")

    @cached_property
    def result(self) -> Figures | None:
        return msgspec.convert(self.figures, facts_of(self.kind).figures) if self.figures else None


class Undelivered(models.Model):
    """A document that no e-mail has taken to its recipient. The row goes when one is sent."""

    document = models.OneToOneField(Document, models.PROTECT, related_name="undelivered")
    handed_over_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return str(self.document)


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
