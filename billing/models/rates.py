from typing import Self

from django.conf import settings
from django.db import models
from django.utils import timezone

from billing.models.proposals import Proposal
from dppa.accounts.models import Organisation
from dppa.sheets.sources import SourceFile
from dppa.versions.models import Version


class RateProposalQuerySet(models.QuerySet["RateProposal"]):
    def visible_to(self, organisation: Organisation) -> Self:
        return self.filter(organisation=organisation)

    def waiting(self) -> Self:
        return self.filter(status=Proposal.Status.WAITING)


class RateProposal(models.Model):
    """Rates for everyone, their withdrawal or a price limit, that wait for a second user of the same organisation."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)
    rates = models.JSONField(default=list)
    limit = models.JSONField(null=True)  # the fields of a `WireLimit`
    withdraws = models.ForeignKey(Version, models.PROTECT, null=True, related_name="+")  # `document` is the reason
    notes = models.JSONField()  # a line for each value, in both languages
    document = models.CharField(max_length=200, blank=True)
    final_for = models.PositiveSmallIntegerField(null=True)  # the year whose final service rate it is
    status = models.CharField(max_length=10, choices=Proposal.Status, default=Proposal.Status.WAITING)
    answered_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    answered_at = models.DateTimeField(null=True)
    refusal = models.TextField(blank=True)

    objects = RateProposalQuerySet.as_manager()

    def __str__(self) -> str:
        return f"#{self.pk}"


class RateProposalFile(models.Model):
    """An uploaded table or a working, which the published version will keep."""

    proposal = models.ForeignKey(RateProposal, models.PROTECT, related_name="files")
    name = models.TextField()
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.name

    @property
    def file(self) -> SourceFile:
        return SourceFile(self.name, bytes(self.content))
