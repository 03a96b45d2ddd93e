"""The rule that a plant's shares total at most 100% on every day (art. 26)."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from dppa.settlement.inputs import Terms
from dppa.settlement.parties import Contract, ContractPeriod
from dppa.settlement.periods import Days


@dataclass(frozen=True)
class Overallocation:
    plant: str
    days: Days
    percent: Decimal
    shares: list[tuple[Contract, ContractPeriod]]


def overallocations(terms: Terms) -> Iterator[Overallocation]:
    """The first excess of each plant. A share counts only while its site and plant both take part."""
    plants = {plant.code: plant.days for plant in terms.plants}
    sites = {site.code: site.days for site in terms.sites}
    by_plant = defaultdict(list)
    for contract in terms.contracts:
        both = plants[contract.plant].overlap(sites[contract.site])
        for period in contract.periods:
            if both and (days := period.days.overlap(both)):
                by_plant[contract.plant].append((days, contract, period))
    for plant, shares in by_plant.items():
        for day in sorted({days.start or date.min for days, _, _ in shares}):
            current = [share for share in shares if day in share[0]]
            total = sum((period.share_percent for _, _, period in current), Decimal(0))
            if total > 100:
                end = min((days.end for days, _, _ in current if days.end), default=None)
                days = Days(None if day == date.min else day, end)
                yield Overallocation(plant, days, total, [share[1:] for share in current])
                break
