"""Holding a statement to its own balances and totals."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from dppa.language.messages import InputError, Message, msg
from dppa.sheets.grid import Place

_REMEDY = msg("A row is missing or was changed. Export the whole statement again.")


class Where(NamedTuple):
    place: Place
    row: int

    def says(self, text: Message) -> Message:
        return self.place.says(text, self.row)


class Movement(NamedTuple):
    """One row. A debit is above 0 unless it is being taken back, and fees are as the bank wrote them."""

    where: Where
    day: date
    credit: int
    debit: int
    fees: int
    balance: int | None
    reference: str
    memo: str
    payer: str


class Figure(NamedTuple):
    where: Where
    amount: int


class Total(NamedTuple):
    where: Where
    side: str  # "credits", "debits", or "either" under a single column of amounts
    amount: int
    after: int  # how many movements come before it


@dataclass
class Sheet:
    """One account's movements, with all that is stated about them."""

    account: str = ""
    movements: list[Movement] = field(default_factory=list)
    openings: list[Figure] = field(default_factory=list)
    closings: list[Figure] = field(default_factory=list)
    totals: list[Total] = field(default_factory=list)

    @property
    def has_checksums(self) -> bool:
        has_balances = any(movement.balance is not None for movement in self.movements)
        return has_balances or bool(self.totals) or bool(self.openings and self.closings)


class _Step(NamedTuple):
    where: Where
    before: int
    after: int


def refuse_unless_it_adds_up(sheet: Sheet) -> None:
    """Banks differ in the order of their rows and in the sign of a fee, so it passes if one way of reading it does."""
    movements = sheet.movements
    is_newest_first = bool(movements) and movements[0].day > movements[-1].day
    orders = [movements[::-1], movements] if is_newest_first else [movements, movements[::-1]]
    fees = [movement.fees for movement in movements if movement.fees]
    # A fee is signed, or is written as a debit is, or is already in the debit.
    fee_signs = [1, -1, 0] if any(fee < 0 for fee in fees) else [-1, 1, 0]
    faults = []
    for fee_sign in fee_signs if fees else [0]:
        for order in orders:
            fault = next(_balance_faults(sheet, order, fee_sign), None)
            if not fault:
                _refuse_wrong_totals(sheet)
                return
            faults.append(fault)
    raise InputError(faults[0])


def _balance_faults(sheet: Sheet, movements: Sequence[Movement], fee_sign: int) -> Iterator[Message]:
    steps = []
    net = 0
    nets = {0}
    unstated = 0  # since the last row that has a balance
    for movement in movements:
        change = movement.credit - movement.debit + fee_sign * movement.fees
        net += change
        nets.add(net)
        unstated += change
        if movement.balance is not None:
            steps.append(_Step(movement.where, movement.balance - unstated, movement.balance))
            unstated = 0

    openings = [opening.amount for opening in sheet.openings]
    if steps:
        yield from _breaks(steps, openings)
        openings = [_first_balance(steps, openings, sheet.closings)]
    reached = [opening + net for opening in openings]
    passed = {opening + so_far for opening in openings for so_far in nets} | {step.after for step in steps}
    wrong = [closing for closing in sheet.closings if closing.amount not in passed]  # A day may have its own.
    if not any(closing.amount in reached for closing in sheet.closings):
        wrong = sheet.closings
    if reached and wrong:
        yield _mismatch(wrong[-1].where, msg("the closing balance"), wrong[-1].amount, reached[0])


def _loose_starts(steps: Sequence[_Step]) -> list[_Step]:
    """Those whose balance before them is no other row's. Rows need not follow the balance's order."""
    afters = Counter(step.after for step in steps)
    loose = []
    for step in steps:
        afters[step.before] -= 1
        if afters[step.before] < 0:
            loose.append(step)
    return loose


def _first_balance(steps: Sequence[_Step], openings: Sequence[int], closings: Sequence[Figure]) -> int:
    loose = _loose_starts(steps)
    if loose:
        return loose[0].before
    # It ends where it began, so any of its balances could be the first.
    befores = {step.before for step in steps}
    stated = [*openings, *(closing.amount for closing in closings)]
    return next((amount for amount in stated if amount in befores), steps[0].before)


def _breaks(steps: Sequence[_Step], openings: Sequence[int]) -> Iterator[Message]:
    loose = _loose_starts(steps)
    starts = loose or steps
    first = next((step for step in starts if step.before in openings), starts[0])
    if openings and first.before not in openings:
        yield _mismatch(first.where, msg("the balance"), first.after, first.after - first.before + openings[0])
    ends = Counter(step.after for step in steps) - Counter(step.before for step in steps)
    for step in loose:
        if step is not first:
            earlier = [other.after for other in steps[: steps.index(step)] if other.after in ends]
            before = earlier[-1] if earlier else first.before
            yield _mismatch(step.where, msg("the balance"), step.after, step.after - step.before + before)


def _refuse_wrong_totals(sheet: Sheet) -> None:
    """A total is of the whole statement, of the rows so far, or of its page or day."""
    marks = sorted({0, *(total.after for total in sheet.totals), len(sheet.movements)})
    for total in sheet.totals:
        previous = max((mark for mark in marks if mark < total.after), default=0)
        following = min((mark for mark in marks if mark > total.after), default=total.after)
        parts = (slice(None), slice(total.after), slice(previous, total.after), slice(total.after, following))
        sums = [
            amount for part in parts if sheet.movements[part] for amount in _sums(sheet.movements[part], total.side)
        ]
        if abs(total.amount) not in (sums or [0]):
            raise InputError(_mismatch(total.where, msg("the total"), abs(total.amount), sums[0] if sums else 0))


def _sums(movements: Sequence[Movement], side: str) -> list[int]:
    credits = sum(movement.credit for movement in movements)
    debits = sum(movement.debit for movement in movements)
    fees = sum(abs(movement.fees) for movement in movements)
    if side == "credits":
        return [abs(credits), credits + sum(max(movement.fees, 0) for movement in movements)]
    if side == "debits":
        return [abs(debits), debits + fees, debits - sum(min(movement.fees, 0) for movement in movements)]
    return [abs(credits - debits), credits, debits, credits + debits]


def _mismatch(where: Where, what: Message, stated: int, reached: int) -> Message:
    problem = msg(
        "{what} is {stated} VND, but the rows lead to {reached}: a difference of {difference}. {remedy}",
        what=what,
        stated=Decimal(stated),
        reached=Decimal(reached),
        difference=Decimal(abs(stated - reached)),
        remedy=_REMEDY,
    )
    return where.says(problem)
