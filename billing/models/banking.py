"""Money that has arrived, and the bank's rows that show it."""

from typing import Self

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from billing.models.documents import Document
from dppa.accounts.models import Organisation


class BankStatement(models.Model):
    """A file that brought at least one new row."""

    append_only = True

    holder = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    name = models.CharField(max_length=255)
    digest = models.CharField(max_length=64)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name


class BankRow(models.Model):
    """One credit. Equal rows of one statement differ in their rank."""

    append_only = True

    statement = models.ForeignKey(BankStatement, models.PROTECT, related_name="rows", db_index=False)
    holder = models.ForeignKey(Organisation, models.PROTECT, related_name="+", db_index=False)
    bank_account = models.CharField(max_length=40, blank=True)  # empty where the file did not say
    day = models.DateField()
    amount = models.PositiveBigIntegerField()
    key = models.CharField(max_length=32)  # a digest of its reference, or where it has none, of its description
    rank = models.PositiveIntegerField()
    reference = models.TextField(blank=True)
    memo = models.TextField(blank=True)
    payer = models.TextField(blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["holder", "day", "amount", "bank_account", "key", "rank"], name="imported_once"
            )
        ]

    def __str__(self) -> str:
        return f"{self.day} {self.amount}"


class ReceiptQuerySet(models.QuerySet["Receipt"]):
    def visible_to(self, organisation: Organisation) -> Self:
        return self.filter(organisation.holds("holder"))

    def waiting(self) -> Self:
        return self.filter(Q(unknown__gt=0) | Q(is_doubtful=True))


class Receipt(models.Model):
    """One transfer, from a statement, entered by hand, or both. Its entries say whose money it is."""

    holder = models.ForeignKey(Organisation, models.PROTECT, related_name="+", db_index=False)
    day = models.DateField()
    amount = models.PositiveBigIntegerField()
    reference = models.CharField(max_length=300, blank=True)
    bank_row = models.ForeignKey(BankRow, models.PROTECT, null=True, related_name="receipts")
    is_entered = models.BooleanField(default=False)  # by hand
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+", db_index=False)  # entered on
    is_doubtful = models.BooleanField(default=False)  # No one has confirmed that its bank row is the same transfer.
    is_reversed = models.BooleanField(default=False)
    unknown = models.BigIntegerField(default=0)  # the part whose payer is not known

    objects = ReceiptQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["holder", "day"], name="receipts_by_day"),
            models.Index(fields=["holder"], condition=Q(unknown__gt=0) | Q(is_doubtful=True), name="receipts_waiting"),
        ]
        constraints = [models.CheckConstraint(condition=Q(unknown__gte=0), name="matched_once")]

    def __str__(self) -> str:
        return self.reference or f"#{self.pk}"
