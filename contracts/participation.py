"""Who may take part, and how long each step may take, as dated data. Articles are of Decree 57, as amended."""

from dataclasses import dataclass, field
from datetime import date
from typing import Generic, TypeVar

from dppa.settlement.parties import LOWEST_SITE_KV, SMALLEST_PLANT_MW, Purpose, Technology
from dppa.settlement.periods import Days
from dppa.settlement.rules import AMENDED, DRAFT_2025

T = TypeVar("T")
_BEFORE, _AFTER = Days(None, AMENDED), Days(AMENDED)


@dataclass(frozen=True)
class Provision(Generic[T]):
    value: T
    article: str
    days: Days = field(default_factory=Days)
    rules: str | None = None  # for one set of rules alone
    verified: bool = True


def in_force(provisions: list[Provision[T]], day: date, rules: str) -> Provision[T]:
    return next(p for p in provisions if day in p.days and p.rules in (None, rules))


TECHNOLOGIES = [Provision((Technology.WIND, Technology.SOLAR, Technology.BIOMASS), "2")]
LEAST_PLANT_MW = [Provision(SMALLEST_PLANT_MW, "2")]
LEAST_SITE_KV = [Provision(LOWEST_SITE_KV, "2")]
LEAST_MONTHLY_KWH = [Provision(200_000, "5")]
LEAST_WIRE_KWH = [
    Provision(200_000, "5", rules=DRAFT_2025.name),
    Provision(200_000, "5", Days(None, date(2026, 6, 2))),
    Provision(20_000, "5"),  # Circular 29/2026
]
WIRE_NEEDS_CERTIFICATE = [Provision(True, "25", rules=DRAFT_2025.name), Provision(False, "25")]
PURPOSES: list[Provision[tuple[Purpose, ...]]] = [
    Provision((Purpose.MANUFACTURING,), "2", rules=DRAFT_2025.name),
    Provision((Purpose.MANUFACTURING, Purpose.EV_CHARGING), "2", _BEFORE),
    Provision((Purpose.MANUFACTURING, Purpose.EV_CHARGING, Purpose.DATA_CENTRE), "2", _AFTER),
]
ZONE_NEEDS_AUTHORISATION = [
    Provision(True, "2", rules=DRAFT_2025.name),
    Provision(True, "2", _BEFORE),
    Provision(False, "2", _AFTER),
]
EXCLUDED_ZONES = Provision(("urban", "free_trade"), "2")  # for a dossier of three steps
LEAST_COMMITTED_PERCENT = [Provision(50, "17", rules=DRAFT_2025.name), Provision(0, "17")]

# In working days, by the state that waits. The decree sets none for the other steps.
DEADLINES = {
    "review": [Provision(5, "26")],
    "confirming": [Provision(5, "26")],
    "replying": [Provision(5, "26")],
    "filed": [Provision(5, "26")],
    "signing": [Provision(7, "22")],  # binds the distributor alone
}
