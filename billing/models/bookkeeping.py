"""What stands beside the journal: requests, interest, guarantees, e-invoices' numbers and an issuer's settings."""

from typing import Self

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.models.documents import Document
from billing.models.ledger import Account, JournalEntry, OfAccountsQuerySet, OpenItem
from dppa.accounts.models import Organisation


class IssuersOwnQuerySet(models.QuerySet):
    def visible_to(self, organisation: Organisation) -> Self:
        return self.filter(organisation.holds("account__issuer"))


class MoneyRequest(models.Model):
    """A step that one user asks for and another approves."""

    class Kind(models.TextChoices):
        REFUND = "refund", _("Refund")
        WRITE_OFF = "write_off", _("Write-off")
        DEPOSIT_RETURN = "deposit_return", _("Return of a deposit")
        REVERSAL = "reversal", _("Reversal")

    class Status(models.TextChoices):
        WAITING = "waiting", _("Waiting for an answer")
        DONE = "done", _("Carried out")
        DECLINED = "declined", _("Declined")

    account = models.ForeignKey(Account, models.PROTECT, related_name="requests")
    kind = models.CharField(max_length=20, choices=Kind)
    amount = models.PositiveBigIntegerField()
    day = models.DateField()
    item = models.ForeignKey(OpenItem, models.PROTECT, null=True, related_name="+")  # null: the oldest first
    reverses = models.ForeignKey(JournalEntry, models.PROTECT, null=True, related_name="+")
    reason = models.TextField()
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)
    status = models.CharField(max_length=10, choices=Status, default=Status.WAITING)
    answered_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    refusal = models.TextField(blank=True)
    entry = models.OneToOneField(JournalEntry, models.PROTECT, null=True, related_name="+")  # once it is done

    objects = IssuersOwnQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.kind} {self.amount}"


class InterestNotice(models.Model):
    """An account's interest up to a day, billed or waived. One that is billed ends with its entry's reversal."""

    append_only = True

    account = models.ForeignKey(Account, models.PROTECT, related_name="notices")
    day = models.DateField()
    through = models.DateField()
    amount = models.BigIntegerField()
    workings = models.JSONField(default=list)
    entry = models.OneToOneField(JournalEntry, models.PROTECT, null=True, related_name="notice")  # null: a waiver
    reason = models.TextField(blank=True)
    withdraws = models.OneToOneField("self", models.PROTECT, null=True, related_name="withdrawal")  # a waiver
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    objects = OfAccountsQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.account_id} {self.through}"


class Guarantee(models.Model):
    """A bank's. It is not booked."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="guarantees")
    bank = models.CharField(max_length=200)
    number = models.CharField(max_length=100)
    amount = models.PositiveBigIntegerField()
    first = models.DateField()
    last = models.DateField()
    released_on = models.DateField(null=True)

    objects = OfAccountsQuerySet.as_manager()

    def __str__(self) -> str:
        return self.number


class Bookkeeping(models.Model):
    """An issuer's settings. A power company that has none follows its corporation."""

    issuer = models.OneToOneField(Organisation, models.PROTECT, related_name="+")
    series = models.CharField(max_length=6, blank=True)  # of its e-invoices
    numbers = models.JSONField(default=dict)  # of its accounts, by heading

    def __str__(self) -> str:
        return str(self.issuer)


class InvoiceNumber(models.Model):
    """What the provider made of a document. The latest counts."""

    append_only = True

    document = models.ForeignKey(Document, models.PROTECT, related_name="invoice_numbers")
    series = models.CharField(max_length=6)
    number = models.PositiveIntegerField()
    day = models.DateField()
    code = models.CharField(max_length=64, blank=True)  # the tax authority's
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"{self.series} {self.number}"


class InvoiceReason(models.Model):
    """The issuer's own code for a correction, in place of the one that we would give."""

    document = models.OneToOneField(Document, models.PROTECT, related_name="invoice_reason")
    code = models.PositiveSmallIntegerField()

    def __str__(self) -> str:
        return f"{self.document} {self.code}"


class UpgradeChange(models.Model):
    """One document on the day that the journal came, as release 1 reckoned it and as the journal does."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    item = models.OneToOneField(OpenItem, models.PROTECT, related_name="+")
    day = models.DateField()
    due_before = models.BigIntegerField()
    due_after = models.BigIntegerField()
    overdue_before = models.BigIntegerField()
    overdue_after = models.BigIntegerField()
    dong_days_before = models.BigIntegerField()
    dong_days_after = models.BigIntegerField()
    is_announced = models.BooleanField(default=False)

    objects = OfAccountsQuerySet.as_manager()

    def __str__(self) -> str:
        return str(self.item)
