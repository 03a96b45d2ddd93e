"""Interest: the sum over days of what was overdue, or collected in excess, × the yearly rate / 365, rounded once."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from billing.debts import Debt, Stretch, less_advances, within
from billing.documents.payment_terms import Billed, agreed_interest
from billing.models import InterestNotice, OpenItem
from billing.money.law import InterestRate, is_under_article_48
from dppa.settlement.exact import nearest
from dppa.settlement.results import Kind

_DAYS_IN_A_YEAR = 365


class Accrual(NamedTuple):
    item: OpenItem
    stretch: Stretch
    rate: InterestRate

    def between(self, first: date, last: date) -> "Accrual | None":
        stretch = Stretch(max(first, self.stretch.first), min(last, self.stretch.last), self.stretch.amount)
        return self._replace(stretch=stretch) if stretch.first <= stretch.last else None

    @property
    def exact(self) -> Fraction:
        return on_dong_days(self.stretch.amount * self.stretch.days, self.rate)

    @property
    def amount(self) -> int:
        """For showing alone."""
        return to_dong(self.exact)


def on_dong_days(dong_days: int, rate: InterestRate) -> Fraction:
    return dong_days * Fraction(rate.percent or 0) / (100 * _DAYS_IN_A_YEAR)


def to_dong(exact: Fraction) -> int:
    return nearest(exact.numerator, exact.denominator)


def rates_of(items: Iterable[OpenItem]) -> dict[OpenItem, InterestRate]:
    """Of those that can bear interest. An interest notice bears none."""
    subjects = {item: Billed(Kind(item.basis), item.subject, item.terms_on) for item in items if item.terms_on}
    agreed = agreed_interest(set(subjects.values()))
    return {
        item: InterestRate(agreed[subject], is_under_article_48(item.basis, item.account.party))
        for item, subject in subjects.items()
    }


def accruals_of(debts: Mapping[OpenItem, Debt], through: date) -> list[Accrual]:
    by_account: dict[int, list[OpenItem]] = defaultdict(list)
    for item in debts:
        by_account[item.account_id].append(item)
    stretches: dict[OpenItem, list[Stretch]] = {}
    for items in by_account.values():
        bearing = [item for item in items if item.terms_on]
        late = [debts[item].stretches(through) for item in bearing]
        stretches |= dict(zip(bearing, less_advances(late, [debts[item] for item in items]), strict=True))
    rates = rates_of(item for item, own in stretches.items() if own)
    return [Accrual(item, stretch, rate) for item, rate in rates.items() for stretch in stretches[item]]


def accrued(accruals: Iterable[Accrual], through: date) -> int:
    parts = (accrual.between(date.min, through) for accrual in accruals)
    return to_dong(sum((part.exact for part in parts if part), Fraction(0)))


def unbilled(accruals: Sequence[Accrual], notices: Sequence[InterestNotice], through: date) -> int:
    """All is reckoned anew from the start, so a later credit corrects an earlier notice by itself."""
    covered = 0
    for notice in notices:
        if notice.entry_id:
            covered += notice.amount
        else:  # A waiver gives up only what turns out to have been owed.
            covered += within(accrued(accruals, notice.through) - covered, notice.amount)
    return accrued(accruals, through) - covered
