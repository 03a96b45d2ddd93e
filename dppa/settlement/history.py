"""A party's dated rows, and which of them make one document."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from dppa.settlement.parties import NOBODY, Owner, PartyRow, Plant, Site
from dppa.settlement.periods import ALWAYS, BEGINNING, FOREVER, Mask, Month, Span, joined

R = TypeVar("R", bound=PartyRow)


@dataclass(frozen=True, kw_only=True)
class Sides:
    """Whom a document is between. A party has one document a month for each."""

    owner: Owner = NOBODY  # of the site, or on a spot statement, of the plant
    seller: Owner = NOBODY  # the plant's owner, on a forward statement
    distributor: str = ""  # on a bill
    name: str = field(default="", compare=False)  # of the site or plant, on the document's last day


def sides_of_bill(site: Site) -> Sides:
    return Sides(owner=site.owner, distributor=site.distributor, name=site.name)


def sides_of_owner(party: PartyRow) -> Sides:
    return Sides(owner=party.owner, name=party.name)


def sides_of_forward(plant: Plant, site: Site) -> Sides:
    return Sides(owner=site.owner, seller=plant.owner, name=f"{plant.name} → {site.name}")


def rows_by_code(rows: Iterable[R]) -> dict[str, list[R]]:
    """Each party's rows, in order of time."""
    by_code: dict[str, list[R]] = {}
    for row in rows:
        by_code.setdefault(row.code, []).append(row)
    for own in by_code.values():
        if len(own) > 1:
            own.sort(key=lambda row: row.span.start)
    return by_code


def rows_in(rows: Iterable[R], month: Month) -> list[R]:
    return [row for row in rows if row.days.covers(month) or row.days.overlap(month.days)]


def grouped(rows: Sequence[R], key: Callable[[R], Hashable]) -> list[list[R]]:
    """An owner that comes back within the month keeps its one document."""
    groups: dict[Hashable, list[R]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return list(groups.values())


def active_in(rows: Sequence[PartyRow], month: Month) -> Mask:
    if len(rows) == 1:
        return rows[0].active(month)
    active = month.never
    for row in rows:
        active = active | row.active(month)
    return active


def row_at(rows: Sequence[R], month: Month, interval: int) -> R:
    """The row in force in that half-hour, or else the last."""
    if len(rows) == 1:
        return rows[0]
    moment = month.start_of(interval)
    return next((row for row in rows if moment in row.span), rows[-1])


def last_row(rows: Sequence[R], month: Month, where: Mask) -> R:
    """The row in force in the last of those half-hours."""
    if len(rows) == 1:
        return rows[0]
    return row_at(rows, month, month.intervals - 1 - int(where[::-1].argmax()))


def meter_masks(rows: Iterable[PartyRow], month: Month) -> dict[str, Mask]:
    """Where each meter counts for these rows."""
    masks: dict[str, Mask] = {}
    for row in rows:
        for meter in row.meters:
            masks[meter] = masks.get(meter, month.never) | row.active(month)
    return masks


def own_time(turns: Sequence[tuple[Span, bool]]) -> list[Span]:
    """From each holder's span, in order, and whether it is ours. Time between them stays with the earlier holder."""
    own = []
    for place, (span, is_ours) in enumerate(turns):
        if is_ours:
            start = span.start if place else BEGINNING
            next_start = turns[place + 1][0].start if place + 1 < len(turns) else FOREVER
            own.append(Span(start, max(span.end, next_start)))
    return joined(own)


def mask_of(spans: Iterable[Span], month: Month) -> Mask:
    mask = month.never
    for span in spans:
        if span == ALWAYS:
            return month.always
        mask = mask | month.mask(span)
    return mask
