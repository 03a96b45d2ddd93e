from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.models.documents import Document
from contracts.models import Plant
from dppa.clock import today


class Payment(models.Model):
    """What an allocation does to a document and its adjustments. It is positive from the recipient to the issuer.

    A released list, which the ledger keeps up. No balance is read from it.
    """

    append_only = True

    document = models.ForeignKey(Document, models.PROTECT, related_name="payments")
    amount = models.BigIntegerField()
    paid_on = models.DateField()
    reference = models.CharField(max_length=300)
    fingerprint = models.CharField(max_length=64, blank=True)  # Money received has one, and a set-off none.
    reverses = models.OneToOneField("self", models.PROTECT, null=True, related_name="reversal")
    recorded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["fingerprint"], condition=~Q(fingerprint=""), name="paid_once")]

    def __str__(self) -> str:
        return f"{self.document} {self.amount}"


class Dispute(models.Model):
    """Open until it has an `adjustment` or a `refusal`."""

    document = models.ForeignKey(Document, models.PROTECT, related_name="disputes")
    component = models.CharField(max_length=30, blank=True)
    first = models.DateField(null=True)
    last = models.DateField(null=True)
    amount = models.PositiveBigIntegerField()
    reason = models.TextField()
    raised_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    raised_on = models.DateField(default=today)
    answer_by = models.DateField(null=True)  # where the law sets the issuer a time
    revisions = models.PositiveSmallIntegerField()  # how many documents its month had when it was raised
    adjustment = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    refusal = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"{self.document} {self.amount}"

    @property
    def is_open(self) -> bool:
        return not self.adjustment_id and not self.refusal


class Confirmation(models.Model):
    """A generator's word that its final monthly statement is right."""

    document = models.OneToOneField(Document, models.PROTECT, related_name="confirmation")
    by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return str(self.document)


class ReminderCheck(models.Model):
    """The last day on which an unpaid document was considered for a reminder."""

    document = models.OneToOneField(Document, models.CASCADE, related_name="reminder_check")
    day = models.DateField()

    def __str__(self) -> str:
        return f"{self.document_id} {self.day}"


class DayStatement(models.Model):
    """A plant's day as the operator published it. The latest for a day counts."""

    class Answer(models.TextChoices):
        CONFIRMED = "confirmed", _("Confirmed")
        CONTESTED = "contested", _("Contested")

    plant = models.ForeignKey(Plant, models.PROTECT, related_name="+")
    day = models.DateField()
    half_hours = models.JSONField()  # Wh sold, then scaled SMP, CAN and FMP
    final = models.BooleanField(default=False)
    answer = models.CharField(max_length=10, choices=Answer, blank=True)
    objection = models.TextField(blank=True)
    reply = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"{self.plant} {self.day}"
