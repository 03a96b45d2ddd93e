"""Billing accrued interest, either way, and waiving it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

import msgspec
from django.conf import settings
from django.db.models import QuerySet

from billing.debts import Charge
from billing.ledger.allocating import apply_advances
from billing.ledger.books import Books, open_books, transfer
from billing.ledger.papers import paper_numbers
from billing.models import Account, Booking, Heading, InterestNotice, OpenItem
from billing.money.interest import Accrual
from billing.money.keeping import require_keeper
from billing.money.positions import Position, position_of, positions, standing_notices
from billing.money.telling import tell_parties
from dppa.accounts import audiences
from dppa.accounts.access import require
from dppa.accounts.audit import audit
from dppa.accounts.models import User
from dppa.clock import today
from dppa.language.messages import InputError, in_every_language, msg
from dppa.settlement.periods import ONE_DAY
from dppa.versions.ledger import sole_writer


@dataclass(frozen=True, kw_only=True)
class Working:
    """One row of a notice, as it is stored."""

    number: str
    first: date
    last: date
    principal: int
    percent: Decimal
    basis: dict[str, str]  # of the rate, in both languages
    amount: int

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1


def workings_of(notice: InterestNotice) -> list[Working]:
    return msgspec.convert(notice.workings, list[Working])


def billable(accounts: QuerySet[Account], through: date) -> list[tuple[Position, int]]:
    """Each account that has interest to bill up to that day, by all that is known today."""
    if through > today():
        raise InputError(msg("Interest is billed for days that have come. Choose today or an earlier day."))
    found = []
    for position in positions(accounts, today()):
        is_covered_further = any(notice.through > through for notice in position.notices)
        amount = 0 if is_covered_further else position.interest_through(through)
        if amount:
            found.append((position, amount))
    return found


def bill_interest(accounts: QuerySet[Account], through: date, by: User) -> list[InterestNotice]:
    """A notice for each. One below 0 is owed to the other party."""
    require(by, audiences.KEEP_BOOKS)
    with sole_writer():
        due = billable(accounts.filter(by.member_of.holds("issuer")), through)
        if not due:
            raise InputError(msg("There is no interest to bill up to {day}.", day=through))
        with open_books(by) as books:
            numbers = {
                issuer.pk: paper_numbers(Booking.INTEREST, issuer, books.today.year)
                for issuer in {position.account.issuer for position, _ in due}
            }
            notices = [
                _notice(books, position, amount, through, numbers[position.account.issuer_id])
                for position, amount in due
            ]
            apply_advances(books, [notice.account_id for notice in notices], not_before=books.today)
        audit(
            by,
            "bill interest",
            f"organisation {by.member_of.code}",
            after={"through": through, "notices": len(notices)},
        )
        letters = []
        for (position, amount), notice in zip(due, notices, strict=True):
            assert notice.entry
            text = msg("Interest notice {number}: {amount} VND", number=notice.entry.number, amount=Decimal(amount))
            letters.append((position.account, text, notice.entry.pk))
        tell_parties(letters)
    return notices


def waive_interest(account: Account, by: User, *, amount: int, reason: str) -> InterestNotice:
    """Of what has accrued for the issuer. What is owed to the other party is not the issuer's to give up."""
    require_keeper(account, by)
    with sole_writer():
        most = max(position_of(account, today()).interest, 0)
        if not 0 < amount <= most:
            raise InputError(msg("Only {amount} VND of interest has accrued and is not billed.", amount=Decimal(most)))
        if not reason:
            raise InputError(msg("Give the reason."))
        audit(by, "waive interest", f"account {account.pk}", after={"amount": amount, "reason": reason})
        return account.notices.create(day=today(), through=today(), amount=amount, reason=reason, author=by)


def withdraw_waiver(waiver: InterestNotice, by: User) -> None:
    require_keeper(waiver.account, by)
    with sole_writer():
        if not standing_notices().filter(pk=waiver.pk, entry=None).exists():
            raise InputError(msg("This is no waiver, or it is already withdrawn."))
        audit(by, "withdraw waiver", f"account {waiver.account_id}", before={"amount": waiver.amount})
        waiver.account.notices.create(
            day=today(), through=waiver.through, amount=-waiver.amount, withdraws=waiver, author=by
        )


def unbilled_accruals(position: Position, through: date) -> list[Accrual]:
    """Since the last notice. A waiver has no rows of its own, so the days that it covers are still listed."""
    parts = []
    for accrual in position.accruals:
        part = accrual.between(_first_unbilled_day(accrual.item, position.notices), through)
        if part:
            parts.append(part)
    return parts


def _first_unbilled_day(item: OpenItem, notices: Sequence[InterestNotice]) -> date:
    """A notice covers only the items that were opened before its own, however old a later one's debt is."""
    billed = [notice.through for notice in notices if notice.entry and (notice.entry.item_id or 0) > item.pk]
    return max(billed) + ONE_DAY if billed else date.min


def _notice(books: Books, position: Position, amount: int, through: date, numbers: Iterator[str]) -> InterestNotice:
    assert books.by
    number = next(numbers)
    item = books.open_item(books.account(position.account.pk), Booking.INTEREST, books.today, number=number)
    lines = transfer(
        amount, debit=Heading.RECEIVABLE, credit=Heading.INTEREST_EARNED if amount > 0 else Heading.INTEREST_OWED
    )
    charge = Charge(amount, books.today, books.today + timedelta(days=settings.DPPA_PAYMENT_DAYS))
    entry = books.post_to(item, Booking.INTEREST, lines, charge=charge, number=number)
    workings = [_working(accrual) for accrual in unbilled_accruals(position, through) if accrual.rate.percent]
    notice = InterestNotice(
        account_id=item.account_id,
        day=books.today,
        through=through,
        amount=amount,
        workings=msgspec.to_builtins(workings),
        entry=entry,
        author=books.by,
    )
    return books.add(notice)


def _working(accrual: Accrual) -> Working:
    return Working(
        number=str(accrual.item),
        first=accrual.stretch.first,
        last=accrual.stretch.last,
        principal=accrual.stretch.amount,
        percent=accrual.rate.percent or Decimal(0),
        basis=in_every_language(accrual.rate.basis),
        amount=accrual.amount,
    )
