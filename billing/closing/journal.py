"""A period's journal for the issuer's accounting system: a row for each pair of a debit and a credit account."""

from collections.abc import Iterator
from functools import cache

from billing.closing.describing import describe, described, voucher_of
from billing.closing.periods import journal_of
from billing.documents.amounts import LABELS
from billing.ledger.bookkeeping import account_numbers
from billing.models import Booking, JournalEntry, JournalLine
from dppa.accounts.models import Organisation
from dppa.language.messages import msg
from dppa.settlement.periods import Month
from dppa.sheets.writing import Tab, tables_xlsx

_HEADINGS = (
    *(
        msg("Booked on"),
        msg("Its date"),
        msg("Voucher"),
        msg("Description"),
        msg("Debit account"),
        msg("Credit account"),
    ),
    *(msg("Sum (VND)"), msg("Item"), msg("Party's code"), msg("Party"), msg("Tax code"), msg("Issuer"), msg("Entry")),
)


def journal_xlsx(issuer: Organisation, month: Month, language: str) -> bytes:
    """Opening balances are left out, since they came from that system."""
    days = (month.first_day, month.dates[-1])
    entries = journal_of(issuer).filter(booked_on__range=days).exclude(kind=Booking.OPENING)
    listed = described(entries).prefetch_related("lines").order_by("booked_on", "pk")
    numbers = cache(account_numbers)
    rows = (row for entry in listed.iterator(2000) for row in _rows(entry, numbers(entry.issuer)))
    return tables_xlsx([Tab(msg("Journal"), _HEADINGS, rows, first_width=12)], language)


def _rows(entry: JournalEntry, numbers: dict[str, str]) -> Iterator[list[object]]:
    first, *others = sorted(entry.lines.all(), key=lambda line: line.pk)
    party = entry.account.party if entry.account else None
    who = [party.code, party.name, party.tax_code] if party else [None] * 3
    for line in others:
        debit, credit, amount = _pair(entry, first, line)
        about = [entry.booked_on, entry.day, voucher_of(entry), describe(entry)]
        accounts = [numbers[debit.heading] or None, numbers[credit.heading] or None]
        yield [*about, *accounts, amount, LABELS.get(line.component), *who, entry.issuer.code, str(entry.pk)]


def _pair(entry: JournalEntry, first: JournalLine, other: JournalLine) -> tuple[JournalLine, JournalLine, int]:
    """An adjustment is a bill with signed amounts. Every other entry has its sides the right way round."""
    if entry.kind == Booking.DOCUMENT or other.amount < 0:
        return first, other, -other.amount
    return other, first, other.amount
