"""How much of a plant is taken and free, date by date."""

from dataclasses import dataclass
from decimal import Decimal

from contracts.models import ForwardContract, Plant
from contracts.shares import Stretch, stretches
from contracts.tenure import time_of
from dppa.accounts import audiences
from dppa.accounts.models import Organisation
from dppa.settlement.periods import Days, Span

SHADES = 6


@dataclass(frozen=True)
class Part:
    contract: ForwardContract | None  # None: everyone else's, as one
    percent: Decimal
    offset: Decimal
    style: str


@dataclass(frozen=True)
class Bar:
    days: Days
    parts: list[Part]
    free: Decimal


def share_picture(plant: Plant, organisation: Organisation, known: list[Stretch] | None = None) -> list[Bar]:
    """The generator and the operator see each buyer. Anyone else sees its own shares, and the rest as one."""
    owned = time_of(plant, organisation)
    found = known or stretches(plant)
    order = list(dict.fromkeys(contract for stretch in found for contract in stretch.shares))

    def parts(stretch: Stretch) -> list[Part]:
        listed = []
        offset = Decimal(0)
        for contract, percent in stretch.shares.items():
            sees_all = organisation.is_operator or _touches(owned, stretch)
            if sees_all or (
                organisation.kind in audiences.BUYERS and _touches(time_of(contract.site, organisation), stretch)
            ):
                listed.append(Part(contract, percent, offset, f"shade{order.index(contract) % SHADES}"))
                offset += percent
        if stretch.taken > offset:
            listed.append(Part(None, stretch.taken - offset, offset, "others"))
        return listed

    bars = [Bar(stretch.days, parts(stretch), stretch.free) for stretch in found]
    return bars[1:] if len(bars) > 1 and not bars[0].parts else bars


def _touches(spans: list[Span], stretch: Stretch) -> bool:
    return any(span.overlap(Span.of(stretch.days)) for span in spans)
