"""The numbers of the papers that go with some entries. Under the writers' lock, so that they have no gaps."""

from collections.abc import Iterator
from itertools import count

from billing.models import Booking, JournalEntry
from dppa.accounts.models import Organisation

_SERIES: dict[str, str] = {
    Booking.INTEREST: "LC",
    Booking.PAYOUT: "HT",
    Booking.WRITE_OFF: "XN",
    Booking.DEPOSIT: "KQ",
    Booking.DEPOSIT_DRAWN: "KQ",
    Booking.DEPOSIT_RETURNED: "KQ",
}


def paper_numbers(kind: str, issuer: Organisation, year: int) -> Iterator[str]:
    prefix = f"{_SERIES[kind]}-{issuer.code}-{year}-"
    of_series = [other for other, series in _SERIES.items() if series == _SERIES[kind]]
    taken = JournalEntry.objects.filter(issuer=issuer, kind__in=of_series, number__startswith=prefix)
    return (f"{prefix}{sequence:06}" for sequence in count(taken.values("number").distinct().count() + 1))


def has_paper(entry: JournalEntry) -> bool:
    return entry.kind in _SERIES and bool(entry.number) and not entry.reverses_id
