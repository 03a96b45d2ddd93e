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
    sides = [*([Days(None, days.start)] if days.start else []), *([Days(days.end)] if days.end else [])]
    for row in [row for row in rows if row.days.overlap(days)]:
        kept = [part for side in sides if (part := row.days.overlap(side))]
        row.delete()
        for part in kept:
            row.pk, row.start, row.end = None, part.start, part.end
            row.save(force_insert=True)
