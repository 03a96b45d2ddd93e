"""Making documents and giving them their numbers. Under the writers' lock, so that the numbers have no gaps."""

from collections.abc import Iterator
from datetime import date
from itertools import count

from django.db.models import Max

from billing.documents.amounts import Amounts
from billing.kinds import facts_of
from billing.models import Document, Draft
from dppa.accounts.organisations import details_of


class Numbers:
    def __init__(self, day: date) -> None:
        self.day = day
        self._next: dict[tuple[int, str], Iterator[int]] = {}

    def document(self, like: Draft | Document, amounts: Amounts, **fields: object) -> Document:
        """Unsaved, for the same party and month, between the same two organisations as they are described today."""
        series = facts_of(like.kind).series
        sequence = next(self._sequence(like.issuer_id, series))
        return Document(
            issuer=like.issuer,
            recipient=like.recipient,
            series=series,
            year=self.day.year,
            sequence=sequence,
            number=f"{series}-{like.issuer.code}-{self.day.year}-{sequence:06}",
            kind=like.kind,
            party=like.party,
            name=like.name,
            month=like.month,
            amounts=amounts,
            total=sum(amounts.values()),
            parties={"issuer": details_of(like.issuer), "recipient": details_of(like.recipient)},
            issued_on=self.day,
            **fields,
        )

    def _sequence(self, issuer: int, series: str) -> Iterator[int]:
        if (issuer, series) not in self._next:
            earlier = Document.objects.filter(issuer=issuer, series=series, year=self.day.year)
            last = earlier.aggregate(last=Max("sequence"))["last"] or 0
            self._next[issuer, series] = count(last + 1)
        return self._next[issuer, series]
