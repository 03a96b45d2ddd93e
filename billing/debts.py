"""The arithmetic of a debt over time: what is unpaid, overdue, and collected in excess. No Django.

An amount is positive where the other party owes the issuer. Every rule holds either way round.
"""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import accumulate, pairwise
from typing import NamedTuple

AGES = (0, 30, 60, 90)  # the most days overdue in each column; a last column has the rest
_ONE_DAY = timedelta(days=1)


class Charge(NamedTuple):
    """What one entry adds to a debt, or takes from it."""

    amount: int
    day: date
    due_on: date | None  # None for money, which is in hand and never due
    components: frozenset[str] = frozenset()  # those that it moves in its own direction
    restates: bool = False  # It replaces what the charge before it cancelled.


class Settlement(NamedTuple):
    """What was set against a debt."""

    amount: int
    day: date
    seen_from: date
    is_money: bool = True  # A write-off is none, and so can never have been collected in excess.
    meant_for: date | None = None  # the due date of the adjustment that its payer named


class Unpaid(NamedTuple):
    due_on: date
    amount: int


class Stretch(NamedTuple):
    """Days on which one amount bears interest: for the issuer above 0, and for the other party below."""

    first: date
    last: date
    amount: int

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1


def sign_of(amount: int) -> int:
    return -1 if amount < 0 else 1


def within(amount: int, bound: int) -> int:
    """No further from 0 than the bound, and not on the other side of 0."""
    return max(min(amount, max(bound, 0)), min(bound, 0))


@dataclass
class Debt:
    charges: list[Charge] = field(default_factory=list)  # in the order in which they were booked
    settlements: list[Settlement] = field(default_factory=list)

    def as_of(self, day: date) -> "Debt":
        charges = [charge for charge in self.charges if charge.day <= day]
        return Debt(charges, [one for one in self.settlements if one.seen_from <= day])

    @property
    def billed(self) -> int:
        return sum([charge.amount for charge in self.charges])

    @property
    def open(self) -> int:
        return self.billed - sum([one.amount for one in self.settlements])

    @property
    def written_off(self) -> int:
        return sum(one.amount for one in self.settlements if not one.is_money)

    @property
    def standing(self) -> "Standing":
        return Standing(self.open, self.unpaid)

    @property
    def unpaid(self) -> list[Unpaid]:
        return self._left_by(self.settlements)

    def overdue_at_start_of(self, day: date) -> int:
        """The first day late is the day after the due date, and the day of payment still counts."""
        left = self._left_by([one for one in self.settlements if one.day < day])
        return sum(amount for due_on, amount in left if due_on < day)

    def advance_at_start_of(self, day: date) -> int:
        """Money in the issuer's hands that no charge has called for."""
        if any(charge.due_on for charge in self.charges):
            most_billed = max(0, *accumulate(charge.amount for charge in self._restated()))
            return max(sum(one.amount for one in self.settlements if one.day < day) - most_billed, 0)
        received = -sum(charge.amount for charge in self.charges if charge.day < day)
        return max(received + sum(one.amount for one in self.settlements if one.seen_from < day), 0)

    def excess_at_start_of(self, day: date) -> int:
        """What was paid against charges that were later taken back. More than was ever billed is only an advance."""
        totals = [0, *accumulate(charge.amount for charge in self._restated())]
        paid = sum(one.amount for one in self.settlements if one.day < day and one.is_money)
        collected = max(min(paid, max(totals)), min(totals))
        return collected - within(paid, self.billed)

    def stretches(self, through: date) -> list[Stretch]:
        changes = {due_on for due_on, _ in self._corrected()} | {one.day for one in self.settlements}
        edges = [*sorted(day for day in changes if day < through), through]
        stretches: list[Stretch] = []
        for eve, last in pairwise(edges):
            amount = self.overdue_at_start_of(last) - self.excess_at_start_of(last)
            _extend(stretches, Stretch(eve + _ONE_DAY, last, amount))
        return stretches

    def in_hand_since(self, amount: int) -> date | None:
        """The day since which it has been overpaid by at least that much. None where it is not."""
        since = None
        excess = -self.billed
        for day, settled in _by_day((one.day, one.amount) for one in self.settlements):
            excess += settled
            if within(excess, amount) == amount:
                since = since or day
            else:
                since = None
        return since

    def _left_by(self, settlements: Sequence[Settlement]) -> list[Unpaid]:
        """By due date. Money settles the charge that it names, and otherwise the oldest."""
        left = dict(self._corrected())
        if not left:
            return []
        paid = sum([one.amount for one in settlements])
        named = [(one.meant_for, one.amount) for one in settlements if one.meant_for in left]
        for due_on, most in [*named, *left.items()]:
            assert due_on
            part = within(within(paid, most), left[due_on])
            left[due_on] -= part
            paid -= part
        return [Unpaid(due_on, amount) for due_on, amount in left.items() if amount]

    def _restated(self) -> list[Charge]:
        """A cancellation and its replacement are one charge of their difference, so earlier due dates stand."""
        charges: list[Charge] = []
        for charge in self.charges:
            if charge.restates and charges:
                charges[-1] = charge._replace(amount=charges[-1].amount + charge.amount)
            else:
                charges.append(charge)
        return charges

    def _corrected(self) -> list[Unpaid]:
        """What was truly owed, by due date. A credit counts against the charge that it corrects, from its start."""
        if len(self.charges) == 1:  # as nearly all are
            [only] = self.charges
            return [Unpaid(only.due_on, only.amount)] if only.due_on and only.amount else []
        standing: list[Charge] = []
        for charge in self._restated():
            left = charge.amount
            for place in _corrected_by(charge, standing):
                taken = within(-left, standing[place].amount)
                standing[place] = standing[place]._replace(amount=standing[place].amount - taken)
                left += taken
            standing.append(charge._replace(amount=left))
        return _by_day((charge.due_on, charge.amount) for charge in standing if charge.due_on)


def less_advances(stretches: Sequence[Sequence[Stretch]], debts: Iterable[Debt]) -> list[list[Stretch]]:
    """For one account's debts, oldest first. Nothing is late while the issuer holds the money for it."""
    firsts = {one.first for own in stretches for one in own}
    ends = {one.last + _ONE_DAY for own in stretches for one in own}
    holding = []
    for debt in debts:
        days = {day for one in debt.settlements for day in (one.day, one.seen_from)}
        changes = {day + _ONE_DAY for day in days | {charge.day for charge in debt.charges}}
        if firsts and any(map(debt.advance_at_start_of, changes)):
            holding.append(debt)
            firsts |= changes
    if not holding:
        return [list(own) for own in stretches]

    reduced: list[list[Stretch]] = [[] for _ in stretches]
    for first, end in pairwise(sorted(firsts | ends)):
        in_hand = sum(debt.advance_at_start_of(first) for debt in holding)
        for own, kept in zip(stretches, reduced, strict=True):
            amount = next((one.amount for one in own if one.first <= first <= one.last), 0)
            met = within(in_hand, amount)
            in_hand -= met
            _extend(kept, Stretch(first, end - _ONE_DAY, amount - met))
    return reduced


def _extend(stretches: list[Stretch], new: Stretch) -> None:
    if stretches and (stretches[-1].last + _ONE_DAY, stretches[-1].amount) == (new.first, new.amount):
        stretches[-1] = stretches[-1]._replace(last=new.last)
    elif new.amount:
        stretches.append(new)


def _corrected_by(credit: Charge, earlier: Sequence[Charge]) -> list[int]:
    """The places of the earlier charges: its exact opposite, then those that raised what it lowers; newest first."""

    def remoteness(place: int) -> tuple[bool, bool, int]:
        charge = earlier[place]
        return credit.components.isdisjoint(charge.components), charge.amount != -credit.amount, -place

    return sorted(range(len(earlier)), key=remoteness)


def _by_day(amounts: Iterable[tuple[date, int]]) -> list[Unpaid]:
    sums: dict[date, int] = {}
    for day, amount in amounts:
        sums[day] = sums.get(day, 0) + amount
    return [Unpaid(day, amount) for day, amount in sorted(sums.items()) if amount]


@dataclass(frozen=True)
class Standing:
    """Of one item or of a whole account. What of the balance is not unpaid is in hand: an advance or an overpayment."""

    balance: int = 0
    unpaid: Sequence[Unpaid] = ()

    def __neg__(self) -> "Standing":
        return Standing(-self.balance, [Unpaid(due_on, -amount) for due_on, amount in self.unpaid])

    @property
    def first_due(self) -> date | None:
        return self.unpaid[0].due_on if self.unpaid else None

    def overdue(self, day: date) -> int:
        """At the end of that day. Money in hand counts against it, and it is never more than the balance."""
        late = sum(amount for due_on, amount in self.unpaid if due_on < day)
        in_hand = self.balance - sum(amount for _, amount in self.unpaid)
        return within(within(late + in_hand, late), self.balance)

    def late(self, day: date) -> list[Unpaid]:
        """What is overdue, by due date. Money in hand meets the oldest."""
        left = self.overdue(day)
        late: list[Unpaid] = []
        for due_on, amount in reversed(self.unpaid):
            part = within(left, amount) if due_on < day else 0
            if part:
                late.insert(0, Unpaid(due_on, part))
            left -= part
        return late

    def aged(self, day: date) -> list[int]:
        """The balance in the columns of `AGES`. The first has all that is not overdue."""
        columns = [0] * (len(AGES) + 1)
        for due_on, amount in self.late(day):
            columns[bisect_left(AGES, (day - due_on).days)] += amount
        columns[0] = self.balance - sum(columns)
        return columns


def summed(standings: Iterable[Standing]) -> Standing:
    listed = list(standings)
    return Standing(sum(one.balance for one in listed), _by_day(part for one in listed for part in one.unpaid))


def stored(unpaid: Iterable[Unpaid]) -> list[list[str | int]]:
    return [[due_on.isoformat(), amount] for due_on, amount in unpaid]


def components_of(amounts: dict[str, int]) -> frozenset[str]:
    """VAT moves with every other component, so it tells nothing."""
    sign = sign_of(sum(amounts.values()))
    return frozenset(name for name, amount in amounts.items() if amount * sign > 0 and name != "vat")
