"""What the coming of the journal changed in what was due, overdue or interest."""

from dataclasses import dataclass
from decimal import Decimal

from django.db.models import QuerySet

from billing.models import UpgradeChange
from billing.money.interest import on_dong_days, rates_of, to_dong
from billing.money.law import InterestRate
from contracts.inbox import Duty, assign
from dppa.accounts.models import Organisation
from dppa.language.messages import Message, msg
from dppa.versions.ledger import sole_writer

_PAGE = "/money/upgrade/"  # `reverse` would make a command import every page.


@dataclass(frozen=True)
class Difference:
    change: UpgradeChange
    interest_before: int | None  # None where no rate applied
    interest_after: int | None

    @property
    def is_any(self) -> bool:
        one = self.change
        before = (one.due_before, one.overdue_before, self.interest_before or 0)
        return before != (one.due_after, one.overdue_after, self.interest_after or 0)

    def describe(self) -> Message:
        one = self.change
        return msg(
            "{number}: due {due} → {due_now}; overdue {overdue} → {overdue_now}; interest {interest} → {interest_now}",
            number=one.item.number,
            due=Decimal(one.due_before),
            due_now=Decimal(one.due_after),
            overdue=Decimal(one.overdue_before),
            overdue_now=Decimal(one.overdue_after),
            interest="–" if self.interest_before is None else Decimal(self.interest_before),
            interest_now="–" if self.interest_after is None else Decimal(self.interest_after),
        )


def differences(changes: QuerySet[UpgradeChange]) -> list[Difference]:
    rows = list(
        changes.select_related("item__account__party", "account__issuer", "account__party").order_by("item__number")
    )
    rates = rates_of(row.item for row in rows)
    found = []
    for row in rows:
        rate = rates[row.item]
        as_released = InterestRate(rate.agreed, is_under_law=False)
        found.append(
            Difference(row, _interest(row.dong_days_before, as_released), _interest(row.dong_days_after, rate))
        )
    return [one for one in found if one.is_any]


def announce_changes() -> list[Message]:
    """Once. Each issuer gets a task, and the administrator these lines."""
    unannounced = UpgradeChange.objects.filter(is_announced=False)
    if not unannounced.exists():
        return []
    with sole_writer():
        found = differences(unannounced)
        unannounced.update(is_announced=True)
        for issuer in {one.change.account.issuer for one in found}:
            assign(_topic(issuer), [Duty(issuer, msg("The upgrade changed what is due, overdue or interest"), _PAGE)])
    if not found:
        return []
    return [msg("No open amount has changed. These have, in VND:"), *(one.describe() for one in found)]


def mark_as_seen(issuer: Organisation) -> None:
    for one in Organisation.objects.filter(issuer.holds("pk")):
        assign(_topic(one))


def _interest(dong_days: int, rate: InterestRate) -> int | None:
    return None if rate.percent is None else to_dong(on_dong_days(dong_days, rate))


def _topic(issuer: Organisation) -> str:
    return f"upgrade {issuer.pk}"
