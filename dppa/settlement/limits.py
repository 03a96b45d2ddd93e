"""Price ceilings and the yearly average price, and the fallback price that follows from them (art. 27.1.b)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from dppa.settlement.parties import Plant, Technology, WireSource
from dppa.settlement.periods import Days
from dppa.settlement.rates import Source

REGIONS = ("north", "centre", "south")
AVERAGE_PRICE = "surplus_price"  # Last year's average market energy price. The name is stored.
# The first of each is the kind that must be known, since it has the lowest ceiling.
_KINDS = {
    Technology.SOLAR: (
        WireSource.GROUND_SOLAR,
        WireSource.FLOATING_SOLAR,
        WireSource.GROUND_STORAGE,
        WireSource.FLOATING_STORAGE,
    ),
    Technology.WIND: (WireSource.ONSHORE_WIND,),
    Technology.BIOMASS: (WireSource.BIOMASS,),
}


@dataclass(frozen=True)
class Limit:
    """A kind of source's ceiling, or the AVERAGE_PRICE. Of two for one day, the later in a list wins."""

    name: str
    region: str
    value: Decimal
    source: Source
    days: Days = field(default_factory=Days)
    plant: str = ""  # set where the operator has said which ceiling is this plant's


def fallback_price(plant: Plant, day: date, limits: Sequence[Limit]) -> Decimal | None:
    """The smaller of last year's average and the plant's ceiling. None where either is unknown."""
    in_force = [limit for limit in limits if day in limit.days]
    general = {(limit.name, limit.region): limit.value for limit in in_force if not limit.plant}
    averages = {general.get((AVERAGE_PRICE, region)) for region in REGIONS}
    average = averages.pop() if len(averages) == 1 else None
    if average is None:
        return None
    own = [limit.value for limit in in_force if limit.plant == plant.code]
    if own:
        return min(average, own[-1])

    sources = _KINDS[plant.technology]
    if any((sources[0], region) not in general for region in REGIONS):
        return None
    # A plant's region and kind are not recorded, so the price is known only where they make no difference.
    possible = {min(average, ceiling) for (name, _), ceiling in general.items() if name in sources}
    return possible.pop() if len(possible) == 1 else None
