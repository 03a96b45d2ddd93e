"""What is still owed on an original document and its adjustments, which are paid as one."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any

from django.db.models import F, OuterRef, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce

from billing.models import Document, Payment
from contracts.deeds.subjects import Subject
from contracts.deeds.terms import terms_of
from contracts.models import ForwardContract, Site
from dppa.accounts.models import Organisation
from dppa.settlement.exact import nearest
from dppa.settlement.results import Kind

AGES = (0, 30, 60, 90)  # the most days overdue in each column; a last column has the rest


@dataclass(frozen=True)
class Balance:
    """Amounts are positive where the recipient owes the issuer."""

    original: Document

    @property
    def documents(self) -> list[Document]:
        return [self.original, *self.original.adjustments.all()]

    @property
    def billed(self) -> int:
        return sum(document.total for document in self.documents)

    @property
    def paid(self) -> int:
        return sum(payment.amount for payment in self.original.payments.all())

    @property
    def open(self) -> int:
        return self.billed - self.paid

    @property
    def sign(self) -> int:
        return -1 if self.billed < 0 else 1

    @property
    def is_overpaid(self) -> bool:
        return self.open * self.sign < 0

    @property
    def disputed(self) -> int:
        """Only the recipient's own debt is held back by its dispute."""
        contested = sum(d.amount for document in self.documents for d in document.disputes.all() if d.is_open)
        return min(contested, max(self.open, 0))

    @property
    def due(self) -> int:
        return self.open - self.disputed

    @property
    def debtor(self) -> Organisation:
        return self.original.recipient if self.open > 0 else self.original.issuer

    def overdue(self, day: date) -> int:
        """Unsigned, at the start of that day. A credit counts from the first, as that part was never owed."""
        charged = sum(d.total for d in self.documents if d.due_on < day or d.total * self.sign < 0)
        paid = sum(payment.amount for payment in self.original.payments.all() if payment.paid_on < day)
        return max((charged - paid - self.disputed) * self.sign, 0)

    def aged(self, today: date) -> list[int]:
        """What is open, by age. Payments settle the oldest charge first, so the newest are what remains."""
        columns, left = [0] * (len(AGES) + 1), max(self.due * self.sign, 0)
        for document in sorted(self.documents, key=lambda document: document.due_on, reverse=True):
            part = min(left, max(document.total * self.sign, 0))
            columns[sum((today - document.due_on).days > age for age in AGES)] += part * self.sign
            left -= part
        columns[0] += self.open - sum(columns)  # credits, overpayments and what is disputed
        return columns

    def interest(self, today: date) -> int | None:
        """The unpaid amount × the yearly rate × days late / 365, or None where no rate is recorded."""
        percent = _interest_percent(self.original)
        if percent is None:
            return None
        events = {d.due_on for d in self.documents} | {p.paid_on for p in self.original.payments.all()}
        edges = sorted({day for day in events if day < today} | {today})
        exact = (
            sum(self.overdue(end) * (end - start).days for start, end in pairwise(edges)) * Fraction(percent) / 36500
        )
        return nearest(exact.numerator, exact.denominator) * self.sign


@dataclass
class Account:
    """With one other party. Amounts are turned so that what is owed to the account's holder is positive."""

    party: Organisation
    aged: list[int] = field(default_factory=lambda: [0] * (len(AGES) + 1))
    unsettled: list[tuple[Balance, int]] = field(default_factory=list)

    @property
    def open(self) -> int:
        return sum(self.aged)

    @property
    def overdue(self) -> int:
        return sum(self.aged[1:])

    @property
    def first_due(self) -> date | None:
        return min((balance.original.due_on for balance, _ in self.unsettled), default=None)


def unsettled_of(own: Organisation) -> QuerySet[Document]:
    return with_open_amount(Document.objects.visible_to(own)).exclude(open=0)


def accounts_of(own: Organisation, day: date, among: QuerySet[Document] | None = None) -> list[Account]:
    accounts: dict[Organisation, Account] = {}
    for balance in balances(unsettled_of(own) if among is None else among):
        receives = balance.original.recipient == own
        party, turn = (balance.original.issuer, -1) if receives else (balance.original.recipient, 1)
        account = accounts.setdefault(party, Account(party))
        account.aged = [so_far + turn * amount for so_far, amount in zip(account.aged, balance.aged(day), strict=True)]
        if balance.open:
            account.unsettled.append((balance, turn * balance.open))
    return list(accounts.values())


def owing(documents: QuerySet[Document]) -> QuerySet[Document]:
    """The originals. A plant invoices EVN itself, so its spot statements carry no debt here."""
    originals = documents.filter(revision=0).exclude(kind=Kind.SPOT).select_related("issuer", "recipient")
    return originals.defer("figures", "parties").prefetch_related("payments", "disputes", "adjustments__disputes")


def with_open_amount(documents: QuerySet[Document]) -> QuerySet[Any]:
    """The originals, each with `open` as `Balance.open` has it, to filter by."""

    def summed(rows: QuerySet[Any], link: str, field: str) -> Coalesce:
        return Coalesce(
            Subquery(rows.filter(**{link: OuterRef("pk")}).values(link).annotate(all=Sum(field)).values("all")), 0
        )

    adjusted, paid = (
        summed(Document.objects.all(), "adjusts", "total"),
        summed(Payment.objects.all(), "document", "amount"),
    )
    return documents.filter(revision=0).exclude(kind=Kind.SPOT).alias(open=F("total") + adjusted - paid)


def balances(documents: QuerySet[Document]) -> list[Balance]:
    return [Balance(original) for original in owing(documents).order_by("due_on", "pk")]


def balance_of(document: Document) -> Balance | None:
    return next(iter(balances(Document.objects.filter(pk=document.adjusts_id or document.pk))), None)


def _interest_percent(original: Document) -> Decimal | None:
    about: Site | ForwardContract | None = None
    if original.kind == Kind.BILL:
        about = Site.objects.get(code=original.party)
    elif original.kind == Kind.FORWARD:
        about = ForwardContract.objects.get(code=original.party)
    deed = Subject(about).deed_on(original.billing_month.dates[-1]) if about else None
    return getattr(terms_of(deed), "late_interest_percent", None) if deed else None
