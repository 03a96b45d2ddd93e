"""An account's statement, after form S31-DN of Circular 99/2025, and the reconciliation record that both sides sign."""

from collections.abc import Iterator
from decimal import Decimal

from django.db.models import Sum

from billing.closing.describing import describe, described, voucher_of
from billing.closing.paper import Paper
from billing.closing.periods import closing_of, movements
from billing.ledger.bookkeeping import account_numbers
from billing.models import Account, Heading, JournalEntry, JournalLine
from dppa.accounts.organisations import details_of
from dppa.clock import today
from dppa.language.messages import Message, msg
from dppa.language.words import dong_in_words
from dppa.settlement.periods import Days, Month

_STATEMENT_HEADINGS = (
    *(msg("Booked on"), msg("Voucher"), msg("Its date"), msg("Description"), msg("Counter account")),
    *(msg("Debit"), msg("Credit"), msg("Debit balance"), msg("Credit balance")),
)


def statement_of_account(account: Account, days: Days) -> Paper:
    numbers = account_numbers(account.issuer)
    balance = movements(account.entries.all(), days).opening
    rows: list[list[object]] = [[None, None, None, msg("Opening balance"), None, None, None, *_sides(balance)]]
    entries = _entries(account, days)
    for entry in entries:
        balance += entry.amount
        counter = (numbers.get(line.heading) for line in entry.lines.all() if line.heading != Heading.RECEIVABLE)
        about = [entry.booked_on, voucher_of(entry), entry.day, describe(entry, with_reason=False)]
        rows.append([*about, ", ".join(dict.fromkeys(filter(None, counter))), *_sides(entry.amount), *_sides(balance)])
    debits = sum(max(entry.amount, 0) for entry in entries)
    credits = sum(max(-entry.amount, 0) for entry in entries)
    rows.append([None, None, None, msg("Total for the period"), None, debits, credits, None, None])
    rows.append([None, None, None, msg("Closing balance"), None, None, None, *_sides(balance)])
    return Paper(
        title=msg("Statement of account"),
        name=_name("SCT", account, days),
        facts=[*_period(days), (msg("Account"), numbers[Heading.RECEIVABLE]), (msg("Currency"), "VND")],
        parties=_parties(account),
        headings=_STATEMENT_HEADINGS,
        rows=rows,
        wide_column=3,
        bold_rows=(0, len(rows) - 2, len(rows) - 1),
        notes=[_conclusion(account, days, balance), *_cautions(account, days)],
        signatures=(msg("Bookkeeper"), msg("Chief accountant"), msg("Legal representative")),
    )


def reconciliation_record(account: Account, days: Days) -> Paper:
    """Its form is customary. No official one was found."""
    sums = movements(account.entries.all(), days)
    rows: list[list[object]] = [[None, None, msg("Opening balance"), sums.opening]]
    for entry in _entries(account, days):
        rows.append([entry.booked_on, voucher_of(entry), describe(entry, with_reason=False), entry.amount])
    first_sum = len(rows)
    totals = [(msg("Charged"), sums.billed), (msg("Received"), -sums.received), (msg("Other"), sums.other)]
    rows += [[None, None, label, amount] for label, amount in totals if amount]
    rows.append([None, None, msg("Closing balance"), sums.closing])
    name = _name("DC", account, days)
    return Paper(
        title=msg("Reconciliation record"),
        name=name,
        facts=[(msg("Number"), name), *_period(days), (msg("Drawn up on"), today())],
        parties=_parties(account),
        headings=(msg("Booked on"), msg("Voucher"), msg("Description"), msg("Sum (VND)")),
        rows=rows,
        wide_column=2,
        bold_rows=(0, *range(first_sum, len(rows))),
        notes=[
            _conclusion(account, days, sums.closing),
            msg("{place}: {text}", place=msg("In words"), text=dong_in_words(abs(sums.closing))),
            *_cautions(account, days),
            msg("Both parties have checked these figures by their contracts, and agree them. Each keeps a copy."),
            msg("Signed at: ………………………… on: …………………"),
        ],
        signatures=(msg("For the seller: signature and seal"), msg("For the buyer: signature and seal")),
    )


def _entries(account: Account, days: Days) -> list[JournalEntry]:
    within = account.entries.filter(booked_on__gte=days.start, booked_on__lt=days.end).exclude(item=None)
    return list(described(within).prefetch_related("lines").order_by("booked_on", "pk"))


def _sides(amount: int) -> list[int | None]:
    return [amount, None] if amount >= 0 else [None, -amount]


def _name(series: str, account: Account, days: Days) -> str:
    return f"{series}-{account.issuer.code}-{account.party.code}-{days.start:%Y%m%d}-{days.last:%Y%m%d}"


def _period(days: Days) -> list[tuple[Message, object]]:
    return [(msg("First day"), days.start), (msg("Last day"), days.last)]


def _parties(account: Account) -> list[tuple[Message, dict[str, str]]]:
    return [(msg("Seller"), details_of(account.issuer)), (msg("Buyer"), details_of(account.party))]


def _conclusion(account: Account, days: Days, balance: int) -> Message:
    if not balance:
        return msg("On {day}, neither party owes the other.", day=days.last)
    debtor, creditor = (account.party, account.issuer) if balance > 0 else (account.issuer, account.party)
    return msg(
        "On {day}, {debtor} owes {creditor} {amount} VND.",
        day=days.last,
        debtor=debtor.name,
        creditor=creditor.name,
        amount=Decimal(abs(balance)),
    )


def _cautions(account: Account, days: Days) -> Iterator[Message]:
    assert days.last
    held = JournalLine.objects.filter(entry__account=account, entry__booked_on__lte=days.last, heading=Heading.DEPOSITS)
    deposit = -held.aggregate(sum=Sum("amount", default=0))["sum"]
    if deposit:
        yield msg("Besides this, a deposit of {amount} VND is held.", amount=Decimal(deposit))
    if not closing_of(account.issuer_id, Month.of(days.last)):
        yield msg("The period is not closed, so entries may still be added to it.")


PAPERS = {"statement": statement_of_account, "reconciliation": reconciliation_record}
