"""An original document and its adjustments, which are paid as one, as its open item has them."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import F, QuerySet

from billing import debts
from billing.debts import Debt, sign_of
from billing.kinds import KINDS_WITHOUT_DEBT
from billing.ledger.reading import debts_of
from billing.models import Document
from billing.money.interest import accruals_of, accrued, rates_of
from billing.money.law import InterestRate
from dppa.accounts.models import Organisation

AGES = debts.AGES  # a released name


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
        return self.billed - self.open

    @property
    def open(self) -> int:
        return self.original.item.open

    @property
    def sign(self) -> int:
        return sign_of(self.billed)

    @property
    def is_overpaid(self) -> bool:
        return self.open * self.sign < 0

    @property
    def disputed(self) -> int:
        """Of what the recipient still owes."""
        contested = 0
        for document in self.documents:
            contested += sum(dispute.amount for dispute in document.disputes.all() if dispute.is_open)
        return min(contested, max(self.open, 0))

    @property
    def due(self) -> int:
        """A disputed bill stays due."""
        return self.open

    @property
    def debtor(self) -> Organisation:
        return self.original.recipient if self.open > 0 else self.original.issuer

    @cached_property
    def rate(self) -> InterestRate:
        return rates_of([self.original.item])[self.original.item]

    @cached_property
    def _debt(self) -> Debt:
        return debts_of([self.original.item.pk])[self.original.item.pk]

    def other_party(self, own: Organisation) -> Organisation:
        return self.original.issuer if self.original.recipient_id == own.pk else self.original.recipient

    def turn_for(self, own: Organisation) -> int:
        """The factor that makes an amount positive where it is owed to this side."""
        return -1 if self.original.recipient_id == own.pk else 1

    def overdue(self, day: date) -> int:
        """Unsigned, at the start of that day."""
        return abs(self._debt.overdue_at_start_of(day))

    def aged(self, today: date) -> list[int]:
        return self.original.item.standing.aged(today)

    def interest(self, today: date) -> int | None:
        """All that it has borne, billed or not. None where no rate applies."""
        if self.rate.percent is None:
            return None
        return accrued(accruals_of({self.original.item: self._debt}, today), today)


def balance_of(document: Document) -> Balance | None:
    """None for a kind that carries no debt."""
    found = balances(Document.objects.filter(pk=document.adjusts_id or document.pk))
    return found[0] if found else None


def balances(documents: QuerySet[Document]) -> list[Balance]:
    return [Balance(original) for original in owing(documents).order_by("due_on", "pk")]


def owing(documents: QuerySet[Document]) -> QuerySet[Document]:
    """The originals that carry a debt, with all that a `Balance` reads."""
    originals = _with_debt(documents).select_related("issuer", "recipient", "item")
    return originals.defer("figures", "parties").prefetch_related("disputes", "adjustments__disputes")


def with_open_amount(documents: QuerySet[Document]) -> QuerySet[Any]:
    """The originals, each with `open` to filter by."""
    return _with_debt(documents).alias(open=F("item__open"))


def _with_debt(documents: QuerySet[Document]) -> QuerySet[Document]:
    return documents.filter(revision=0).exclude(kind__in=KINDS_WITHOUT_DEBT)


# Released names, which add up documents alone. `billing.models.Account` has the whole of an account.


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
        party = balance.other_party(own)
        turn = balance.turn_for(own)
        account = accounts.setdefault(party, Account(party))
        account.aged = [so_far + turn * amount for so_far, amount in zip(account.aged, balance.aged(day), strict=True)]
        if balance.open:
            account.unsettled.append((balance, turn * balance.open))
    return list(accounts.values())
