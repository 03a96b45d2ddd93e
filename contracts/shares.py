"""Approved shares of a plant, which never pass 100% on any day (art. 26)."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise

from django.db.models import QuerySet

from contracts.changes import clear_days
from contracts.models import ForwardContract, Plant, Share
from dppa.accounts.audit import audit
from dppa.accounts.models import User
from dppa.language.messages import InputError, Message, msg
from dppa.settlement.periods import Days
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
        shares.select_related("contract__site__agreement")
        .prefetch_related("contract__terms")
        .order_by("contract__code")
    )


def stretches_of(shares: list[Share]) -> list[Stretch]:
    counted = [(share, days) for share in shares if (days := _counted_days(share))]
    edges = sorted({edge for _, days in counted for edge in (days.start, days.end) if edge})
    return [
        Stretch(Days(start, end), {s.contract: s.percent for s, days in counted if (start or date.min) in days})
        for start, end in pairwise([None, *edges, None])
    ]


def fullest(plant: Plant, days: Days, *, without: ForwardContract | None = None) -> Stretch:
    """The stretch within these days that has the least room."""
    within = [Stretch(part, s.shares) for s in stretches(plant, without=without) if (part := s.days.overlap(days))]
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


def set_share(contract: ForwardContract, percent: Decimal, days: Days, by: User) -> None:
    """A share of 0 frees those days."""
    with sole_writer():
        if percent and (problem := lack_of_room(contract.plant, percent, days, contract)):
            raise InputError(problem)
        before = _listed(contract)
        clear_days(contract.shares.all(), days)
        if percent:
            contract.shares.create(percent=percent, start=days.start, end=days.end)
        audit(by, "set share", f"contract {contract.code}", before=before, after=_listed(contract))


def refuse_excess(plant: Plant) -> None:
    """After a change of dates, which can bring a share back to life."""
    if (tightest := fullest(plant, Days())).taken > WHOLE:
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


def _counted_days(share: Share) -> Days | None:
    """A share counts only while its site takes part, or is about to, and until its contract expires."""
    ends = [term.end or date.max for term in share.contract.terms.all()]
    days = share.days.overlap(Days(None, max(ends) if ends and max(ends) < date.max else None))
    agreement = getattr(share.contract.site, "agreement", None)
    return days.overlap(agreement.days) if days and agreement else days
