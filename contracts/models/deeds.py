from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from contracts.models.registration import Application
from contracts.models.trading import Dated, ForwardContract
from dppa.accounts.models import Organisation


class Attachment(models.Model):
    """An uploaded document: of a dossier, in a slot of its checklist, or the signed copy of a deed."""

    application = models.ForeignKey(Application, models.PROTECT, null=True, related_name="attachments")
    slot = models.CharField(max_length=30, blank=True)
    superseded = models.BooleanField(default=False)
    name = models.CharField(max_length=255)
    digest = models.CharField(max_length=64)
    uploaded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name


class Status(models.TextChoices):
    PROPOSED = "proposed", _("Waiting for the other party")
    CONSENTED = "consented", _("Waiting for the operator")
    AGREED = "agreed", _("Agreed")
    DECLINED = "declined", _("Declined")


class Deed(Dated):
    """A signed contract, or an amendment of it, whose terms hold from `start`."""

    class Kind(models.TextChoices):
        SPOT = "spot", _("Spot contract")
        AGREEMENT = "agreement", _("Distributor agreement")
        FORWARD = "forward", _("Forward contract")

    kind = models.CharField(max_length=10, choices=Kind)
    subject_id = models.PositiveBigIntegerField()  # the plant, the site or the forward contract
    number = models.CharField(max_length=100)
    signed_on = models.DateField()
    terms = models.JSONField()
    parties = models.JSONField(default=list)  # their details when it was agreed
    copy = models.OneToOneField(Attachment, models.PROTECT, related_name="deed")
    status = models.CharField(max_length=10, choices=Status, default=Status.PROPOSED)
    proposer = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    answered_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    answered_at = models.DateTimeField(null=True)
    reason = models.TextField(blank=True)

    class Meta(Dated.Meta):
        indexes = [models.Index(fields=["kind", "subject_id"])]

    def __str__(self) -> str:
        return self.number


class ShareChange(Dated):
    """Proposed by one party, consented to by the other, and accepted by the operator."""

    contract = models.ForeignKey(ForwardContract, models.PROTECT, related_name="share_changes")
    percent = models.DecimalField(max_digits=7, decimal_places=4)
    status = models.CharField(max_length=10, choices=Status, default=Status.PROPOSED)
    proposer = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    reason = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"{self.contract} {self.percent}%"
