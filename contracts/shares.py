"""Approved shares of a plant, which never pass 100% on any day (art. 26)."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise

from django.db.models import QuerySet

from contracts.history.facts import Statement
from contracts.history.layers import plain
from contracts.history.recording import new_source, record
from contracts.models import FactSource, ForwardContract, Plant, Share, Topic
from dppa.accounts.audit import audit
from dppa.accounts.models import User
from dppa.language.messages import InputError, Message, msg
from dppa.settlement.periods import ALWAYS, Days, Span, joined
from dppa.versions.ledger import sole_writer

WHOLE = Decimal(100)


@dataclass(frozen=True)
class Stretch:
    """Days on which a plant's shares stay the same."""

    days: Days
    shares: dict[ForwardContract, Decimal]

    @property
    def taken(self) -> Decimal:
        return sum(self.shares.values(), Decimal(0))

    @property
    def free(self) -> Decimal:
        return WHOLE - self.taken


def stretches(plant: Plant, *, without: ForwardContract | None = None) -> list[Stretch]:
    """All of time, in order. A share that is approved but not yet live counts too."""
    return stretches_of(list(with_parties(Share.objects.filter(contract__plant=plant).exclude(contract=without))))


def with_parties(shares: QuerySet[Share]) -> QuerySet[Share]:
    return (
        shares.select_related("contract__site")
        .prefetch_related("contract__terms", "contract__site__rows")
        .order_by("contract__code")
    )


def stretches_of(shares: list[Share]) -> list[Stretch]:
    counted = []
    edges: set[date] = set()
    for share in shares:
        for days in _counted_days(share):
            counted.append((share, days))
            edges.update(edge for edge in (days.start, days.end) if edge)

    found = []
    for start, end in pairwise([None, *sorted(edges), None]):
        first_day = start or date.min
        percents = {share.contract: share.percent for share, days in counted if first_day in days}
        found.append(Stretch(Days(start, end), percents))
    return found


def fullest(plant: Plant, days: Days, *, without: ForwardContract | None = None) -> Stretch:
    """The stretch within these days that has the least room."""
    within = []
    for stretch in stretches(plant, without=without):
        part = stretch.days.overlap(days)
        if part:
            within.append(Stretch(part, stretch.shares))
    return max(within, key=lambda stretch: stretch.taken)


def lack_of_room(plant: Plant, percent: Decimal, days: Days, contract: ForwardContract | None) -> Message | None:
    tightest = fullest(plant, days, without=contract)
    if percent <= tightest.free:
        return None
    return msg(
        "Only {free}% of {plant} is free ({days}), so {percent}% would pass 100% (art. 26). "
        "Lower the share or move its dates.",
        free=tightest.free,
        plant=plant.name,
        days=tightest.days.describe(),
        percent=percent,
    )


def set_share(
    contract: ForwardContract, percent: Decimal, days: Days, by: User, source: FactSource | None = None
) -> None:
    """A share of 0 frees those days."""
    with sole_writer():
        problem = lack_of_room(contract.plant, percent, days, contract) if percent else None
        if problem:
            raise InputError(problem)
        before = _listed(contract)
        title = msg("The share of contract {code} changed.", code=contract.code)
        share = Statement(Topic.CONTRACT, contract.code, Span.of(days), {"share": plain(percent) if percent else None})
        record(source or new_source(FactSource.Kind.SHARE, title, by), [share])
        audit(by, "set share", f"contract {contract.code}", before=before, after=_listed(contract))


def refuse_excess(plant: Plant) -> None:
    """After a change of dates, which can bring a share back to life."""
    tightest = fullest(plant, Days())
    if tightest.taken > WHOLE:
        raise InputError(
            msg(
                "The shares of {plant} would total {percent}% ({days}). Lower a share first (art. 26).",
                plant=plant.name,
                percent=tightest.taken,
                days=tightest.days.describe(),
            )
        )


def _listed(contract: ForwardContract) -> list[dict[str, object]]:
    return [dict(row) for row in contract.shares.order_by("start").values("percent", "start", "end")]


def _counted_days(share: Share) -> list[Days]:
    """A share counts only while its site takes part, or is about to, and until its contract expires."""
    expiry = max((term.end or date.max for term in share.contract.terms.all()), default=date.max)
    days = share.days.overlap(Days(None, None if expiry == date.max else expiry))
    if not days:
        return []
    supplied = joined(Span.of(row.days) for row in share.contract.site.rows.all()) or [ALWAYS]
    counted = (days.overlap(span.days) for span in supplied)
    return [part for part in counted if part]
