"""Each issuer's journal, and the accounts and open items that follow from it. Only `billing.ledger` writes these."""

from datetime import date
from typing import Self

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.debts import Standing, Unpaid
from billing.models.documents import Document
from contracts.models import Site
from dppa.accounts.models import Organisation
from dppa.settlement.periods import Month


class Booking(models.TextChoices):
    """The kinds of entry. An open item has the kind of the entry that opened it."""

    DOCUMENT = "document", _("Document")
    OPENING = "opening", _("Balance brought forward")
    RECEIPT = "receipt", _("Money received")
    MATCH = "match", _("Receipt matched")
    SET_ASIDE = "set_aside", _("Not a customer's money")
    PAYOUT = "payout", _("Money paid out")
    WRITE_OFF = "write_off", _("Write-off")
    INTEREST = "interest", _("Interest notice")
    DEPOSIT = "deposit", _("Deposit received")
    DEPOSIT_DRAWN = "deposit_drawn", _("Deposit drawn")
    DEPOSIT_RETURNED = "deposit_returned", _("Deposit returned")


class Heading(models.TextChoices):
    """The accounts of the general ledger. Each issuer gives them its own numbers."""

    RECEIVABLE = "receivable", _("Receivables")
    REVENUE = "revenue", _("Revenue")
    FORWARD = "forward", _("Forward differences")
    VAT = "vat", _("VAT payable")
    BANK = "bank", _("Bank deposits")
    UNKNOWN = "unknown", _("Money from unknown payers")
    DEPOSITS = "deposits", _("Deposits held")
    INTEREST_EARNED = "interest_earned", _("Interest earned")
    INTEREST_OWED = "interest_owed", _("Interest owed")
    WRITTEN_OFF = "written_off", _("Debts written off")
    BROUGHT_FORWARD = "brought_forward", _("Balances brought forward")


def _unpaid(stored: list[list[str | int]]) -> list[Unpaid]:
    return [Unpaid(date.fromisoformat(str(day)), int(amount)) for day, amount in stored]


class AccountQuerySet(models.QuerySet["Account"]):
    def visible_to(self, organisation: Organisation) -> Self:
        return self.filter(organisation.party_to("issuer", "party"))

    def kept_by(self, organisation: Organisation) -> Self:
        return self.filter(organisation.holds("issuer"))

    def unsettled(self) -> Self:
        return self.exclude(balance=0, first_due=None, deposit=0)


class Account(models.Model):
    """Between two organisations. An amount is positive where the party owes the issuer."""

    issuer = models.ForeignKey(Organisation, models.PROTECT, related_name="+", db_index=False)
    party = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    balance = models.BigIntegerField(default=0)
    unpaid = models.JSONField(default=list)  # its items' unpaid amounts, as [due date, amount] in order
    first_due = models.DateField(null=True)
    deposit = models.BigIntegerField(default=0)  # held in cash, outside the balance

    objects = AccountQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["issuer", "party"], name="one_account"),
            models.CheckConstraint(condition=Q(deposit__gte=0), name="deposit_not_overdrawn"),
        ]

    def __str__(self) -> str:
        return f"{self.issuer} – {self.party}"

    @property
    def standing(self) -> Standing:
        return Standing(self.balance, _unpaid(self.unpaid))

    def turn_for(self, reader: Organisation) -> int:
        """The factor that makes an amount positive where it is owed to this side."""
        return -1 if self.party_id == reader.pk else 1

    def other_party(self, reader: Organisation) -> Organisation:
        return self.issuer if self.party_id == reader.pk else self.party


class OfAccountsQuerySet(models.QuerySet):
    def visible_to(self, organisation: Organisation) -> Self:
        return self.filter(organisation.party_to("account__issuer", "account__party"))


class OpenItem(models.Model):
    """A debt or a credit. An original document and its adjustments are one item, in which each keeps its due date."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="items")
    kind = models.CharField(max_length=20, choices=Booking)
    number = models.CharField(max_length=120, blank=True)
    day = models.DateField()
    document = models.OneToOneField(Document, models.PROTECT, null=True, related_name="item")
    site = models.ForeignKey(Site, models.PROTECT, null=True, related_name="+", db_index=False)
    receipt = models.ForeignKey("billing.Receipt", models.PROTECT, null=True, related_name="+", db_index=False)
    # What sets its interest: a kind of document, that document's party, and the day whose terms count.
    basis = models.CharField(max_length=10, blank=True)
    subject = models.CharField(max_length=64, blank=True)
    terms_on = models.DateField(null=True)
    open = models.BigIntegerField(default=0)
    unpaid = models.JSONField(default=list)

    objects = OfAccountsQuerySet.as_manager()

    def __str__(self) -> str:
        return self.number or str(self.get_kind_display())

    @property
    def standing(self) -> Standing:
        return Standing(self.open, _unpaid(self.unpaid))


class EntryQuerySet(models.QuerySet["JournalEntry"]):
    def visible_to(self, organisation: Organisation) -> Self:
        """Its own journal, and the entries on its accounts with others."""
        return self.filter(organisation.holds("issuer") | Q(account__party=organisation))

    def standing(self) -> Self:
        return self.filter(reverses=None, reversal=None)


class JournalEntry(models.Model):
    """The database stores one only after its lines, and only if they balance: see `billing.ledger.guards`."""

    append_only = True

    issuer = models.ForeignKey(Organisation, models.PROTECT, related_name="+", db_index=False)
    kind = models.CharField(max_length=20, choices=Booking)
    number = models.CharField(max_length=120, blank=True)  # of its document or paper
    day = models.DateField()  # from which it counts
    booked_on = models.DateField()  # later than `day` where that day's period was closed
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="entries")
    item = models.ForeignKey(OpenItem, models.PROTECT, null=True, related_name="entries")
    amount = models.BigIntegerField()  # what it adds to the item, and so to the account
    due_on = models.DateField(null=True)
    document = models.OneToOneField(Document, models.PROTECT, null=True, related_name="entry")
    receipt = models.ForeignKey("billing.Receipt", models.PROTECT, null=True, related_name="entries")
    reverses = models.OneToOneField("self", models.PROTECT, null=True, related_name="reversal")
    memo = models.TextField(blank=True)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False)
    approved_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False
    )
    at = models.DateTimeField(default=timezone.now)

    objects = EntryQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["issuer", "booked_on"], name="journal_by_period")]
        constraints = [models.CheckConstraint(condition=Q(booked_on__gte=F("day")), name="booked_no_earlier")]

    def __str__(self) -> str:
        return self.number or f"#{self.pk}"

    @property
    def period(self) -> Month:
        return Month.of(self.booked_on)

    @property
    def is_late(self) -> bool:
        return self.booked_on != self.day


class JournalLine(models.Model):
    """A debit is above 0, and a credit below."""

    append_only = True

    entry = models.ForeignKey(JournalEntry, models.PROTECT, related_name="lines")
    heading = models.CharField(max_length=20, choices=Heading)
    component = models.CharField(max_length=30, blank=True)
    amount = models.BigIntegerField()

    def __str__(self) -> str:
        return f"{self.heading} {self.amount}"


class AllocationQuerySet(OfAccountsQuerySet):
    def standing(self) -> Self:
        return self.filter(undoes=None, undoing=None)


class Allocation(models.Model):
    """Sets one item against another: the amount leaves the target's open amount and joins the source's."""

    append_only = True

    account = models.ForeignKey(Account, models.PROTECT, related_name="allocations", db_index=False)
    source = models.ForeignKey(OpenItem, models.PROTECT, related_name="+")
    target = models.ForeignKey(OpenItem, models.PROTECT, related_name="+")
    amount = models.BigIntegerField()
    day = models.DateField()  # from which it counts: when the money was in hand
    seen_from = models.DateField()  # the first day on which both of its sides were on the books
    meant_for = models.DateField(null=True)  # the due date of the adjustment that its payer named
    is_by_age = models.BooleanField(default=False)  # No one chose its target, so money that came earlier displaces it.
    undoes = models.OneToOneField("self", models.PROTECT, null=True, related_name="undoing")
    # Its target's side as the released list of payments shows it, where that is a document.
    payment = models.OneToOneField("billing.Payment", models.PROTECT, null=True, related_name="allocation")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False)
    at = models.DateTimeField(default=timezone.now)

    objects = AllocationQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.source} → {self.target}"


class ClosingQuerySet(models.QuerySet["Closing"]):
    def visible_to(self, organisation: Organisation) -> Self:
        return self.filter(organisation.holds("issuer"))


class Closing(models.Model):
    """It closes its month and all before it. The two keys pin the books as they stood."""

    append_only = True

    issuer = models.ForeignKey(Organisation, models.PROTECT, related_name="+", db_index=False)
    month = models.DateField()
    open_from = models.DateField()
    last_entry = models.BigIntegerField()
    last_allocation = models.BigIntegerField()
    closed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    objects = ClosingQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["issuer", "month"], name="closed_once")]

    def __str__(self) -> str:
        return f"{self.issuer} {self.month:%Y-%m}"
