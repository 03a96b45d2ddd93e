"""The rule that a plant's shares total at most 100% on every day (art. 26)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import product
from typing import NamedTuple

from dppa.settlement.history import rows_by_code
from dppa.settlement.inputs import Terms
from dppa.settlement.parties import Contract, ContractPeriod, PartyRow
from dppa.settlement.periods import Days, Span, joined


@dataclass(frozen=True)
class Overallocation:
    plant: str
    days: Days
    percent: Decimal
    shares: list[tuple[Contract, ContractPeriod]]


class _Share(NamedTuple):
    days: Days  # on which it counts
    contract: Contract
    period: ContractPeriod


def overallocations(terms: Terms) -> Iterator[Overallocation]:
    """The first excess of each plant. A share counts only while its site and plant both take part."""
    for plant, shares in _shares_by_plant(terms).items():
        excess = _first_excess(plant, shares)
        if excess:
            yield excess


def _shares_by_plant(terms: Terms) -> dict[str, list[_Share]]:
    plants = _supplied_days(terms.plants)
    sites = _supplied_days(terms.sites)
    by_plant = defaultdict(list)
    for contract in terms.contracts:
        for of_plant, of_site, period in product(plants[contract.plant], sites[contract.site], contract.periods):
            both = of_plant.overlap(of_site)
            days = period.days.overlap(both) if both else None
            if days:
                by_plant[contract.plant].append(_Share(days, contract, period))
    return by_plant


def _supplied_days(parties: Sequence[PartyRow]) -> dict[str, list[Days]]:
    supplied = {}
    for code, rows in rows_by_code(parties).items():
        supplied[code] = [span.days for span in joined(Span.of(row.days) for row in rows)]
    return supplied


def _first_excess(plant: str, shares: Sequence[_Share]) -> Overallocation | None:
    """The total rises only on a day when a share starts."""
    for day in sorted({share.days.start or date.min for share in shares}):
        current = [share for share in shares if day in share.days]
        total = sum((share.period.share_percent for share in current), Decimal(0))
        if total > 100:
            start = None if day == date.min else day
            end = min((share.days.end for share in current if share.days.end), default=None)
            periods = [(share.contract, share.period) for share in current]
            return Overallocation(plant, Days(start, end), total, periods)
    return None
