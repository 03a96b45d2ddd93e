"""What is still owed on an original document and its adjustments, which are paid as one."""

from bisect import bisect_left
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from itertools import pairwise
from typing import Any

from django.db.models import F, OuterRef, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce

from billing.documents.payment_terms import late_interest_percent
from billing.kinds import KINDS_WITHOUT_DEBT
from billing.models import Document, Payment
from dppa.accounts.models import Organisation
from dppa.settlement.exact import nearest

AGES = (0, 30, 60, 90)  # the most days overdue in each column; a last column has the rest
_DAYS_IN_A_YEAR = 365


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
        contested = 0
        for document in self.documents:
            contested += sum(dispute.amount for dispute in document.disputes.all() if dispute.is_open)
        return min(contested, max(self.open, 0))

    @property
    def due(self) -> int:
        return self.open - self.disputed

    @property
    def debtor(self) -> Organisation:
        return self.original.recipient if self.open > 0 else self.original.issuer

    def other_party(self, own: Organisation) -> Organisation:
        return self.original.issuer if self.original.recipient_id == own.pk else self.original.recipient

    def turn_for(self, own: Organisation) -> int:
        """The factor that makes an amount positive where it is owed to this side."""
        return -1 if self.original.recipient_id == own.pk else 1

    def overdue(self, day: date) -> int:
        """Unsigned, at the start of that day. A credit counts from the first, as that part was never owed."""
        charged = 0
        for document in self.documents:
            is_credit = document.total * self.sign < 0
            if is_credit or document.due_on < day:
                charged += document.total
        paid = sum(payment.amount for payment in self.original.payments.all() if payment.paid_on < day)
        return max((charged - paid - self.disputed) * self.sign, 0)

    def aged(self, today: date) -> list[int]:
        """What is open, by age. Payments settle the oldest charge first, so the newest are what remains."""
        columns = [0] * (len(AGES) + 1)
        left = max(self.due * self.sign, 0)
        for document in sorted(self.documents, key=lambda document: document.due_on, reverse=True):
            charge = max(document.total * self.sign, 0)
            unpaid = min(left, charge)
            days_late = (today - document.due_on).days
            columns[bisect_left(AGES, days_late)] += unpaid * self.sign
            left -= unpaid
        columns[0] += self.open - sum(columns)  # credits, overpayments and what is disputed
        return columns

    def interest(self, today: date) -> int | None:
        """The unpaid amount × the yearly rate × days late / 365, or None where no rate is recorded."""
        percent = late_interest_percent(self.original)
        if percent is None:
            return None
        # Between two of these days, the overdue amount stays the same.
        changes = {document.due_on for document in self.documents}
        changes |= {payment.paid_on for payment in self.original.payments.all()}
        edges = [*sorted(day for day in changes if day < today), today]
        dong_days = sum(self.overdue(end) * (end - start).days for start, end in pairwise(edges))
        exact = dong_days * Fraction(percent) / 100 / _DAYS_IN_A_YEAR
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
    if among is None:
        among = unsettled_of(own)
    accounts: dict[Organisation, Account] = {}
    for balance in balances(among):
        party = balance.other_party(own)
        turn = balance.turn_for(own)
        account = accounts.setdefault(party, Account(party))
        account.aged = [so_far + turn * amount for so_far, amount in zip(account.aged, balance.aged(day), strict=True)]
        if balance.open:
            account.unsettled.append((balance, turn * balance.open))
    return list(accounts.values())


def owing(documents: QuerySet[Document]) -> QuerySet[Document]:
    """The originals that carry a debt, with all that a `Balance` reads."""
    originals = _with_debt(documents).select_related("issuer", "recipient")
    return originals.defer("figures", "parties").prefetch_related("payments", "disputes", "adjustments__disputes")


def with_open_amount(documents: QuerySet[Document]) -> QuerySet[Any]:
    """The originals, each with `open` as `Balance.open` has it, to filter by."""
    adjusted = _summed(Document.objects.all(), link="adjusts", field="total")
    paid = _summed(Payment.objects.all(), link="document", field="amount")
    return _with_debt(documents).alias(open=F("total") + adjusted - paid)


def balances(documents: QuerySet[Document]) -> list[Balance]:
    return [Balance(original) for original in owing(documents).order_by("due_on", "pk")]


def balance_of(document: Document) -> Balance | None:
    """None for a kind that carries no debt."""
    found = balances(Document.objects.filter(pk=document.adjusts_id or document.pk))
    return found[0] if found else None


def _with_debt(documents: QuerySet[Document]) -> QuerySet[Document]:
    return documents.filter(revision=0).exclude(kind__in=KINDS_WITHOUT_DEBT)


def _summed(rows: QuerySet[Any], *, link: str, field: str) -> Coalesce:
    """Over the rows whose `link` is the outer document."""
    linked = rows.filter(**{link: OuterRef("pk")})
    total = linked.values(link).annotate(all=Sum(field)).values("all")
    return Coalesce(Subquery(total), 0)
