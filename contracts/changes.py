"""Noting which days a change of terms touches."""

from collections.abc import Iterable
from typing import TypeVar

from contracts.models import Plant, Site, TermsChange
from contracts.models.trading import Dated
from dppa.language.messages import Message, in_every_language
from dppa.settlement.periods import Days

D = TypeVar("D", bound=Dated)


def note_change(days: Days, cause: Message, *, plant: Plant | None = None, site: Site | None = None) -> None:
    """With neither party, the whole market. With both, only the forward contracts between them."""
    TermsChange.objects.create(plant=plant, site=site, start=days.start, end=days.end, cause=in_every_language(cause))


def clear_days(rows: Iterable[D], days: Days) -> None:
    """Cut these days out of dated rows, keeping what lies on either side."""
    sides = []
    if days.start:
        sides.append(Days(None, days.start))
    if days.end:
        sides.append(Days(days.end))
    for row in [row for row in rows if row.days.overlap(days)]:
        remainders = [row.days.overlap(side) for side in sides]
        row.delete()
        for remainder in filter(None, remainders):
            row.pk = None
            row.start = remainder.start
            row.end = remainder.end
            row.save(force_insert=True)
