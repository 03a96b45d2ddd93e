"""Who trades, and on what terms."""

from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum

from dppa.language.messages import msg
from dppa.settlement.periods import Days

MARKET = "market"
# To take part (art. 2).
SMALLEST_PLANT_MW = 10
LOWEST_SITE_KV = 22


class Technology(StrEnum):
    SOLAR = "solar"
    WIND = "wind"
    BIOMASS = "biomass"


class Purpose(StrEnum):
    MANUFACTURING = "manufacturing"
    EV_CHARGING = "ev_charging"
    DATA_CENTRE = "data_centre"
    ZONE_RETAILER = "zone_retailer"


class QuantityRule(StrEnum):
    """How a forward contract's committed quantity Qc is set (art. 17)."""

    FIXED = "fixed"
    SCHEDULE = "schedule"
    GENERATED = "generated"
    DELIVERED = "delivered"
    MATCHED = "matched"


TECHNOLOGY_LABELS = {
    Technology.SOLAR: msg("Solar"),
    Technology.WIND: msg("Wind"),
    Technology.BIOMASS: msg("Biomass"),
}
PURPOSE_LABELS = {
    Purpose.MANUFACTURING: msg("Manufacturing"),
    Purpose.EV_CHARGING: msg("Vehicle charging"),
    Purpose.DATA_CENTRE: msg("Data centre"),
    Purpose.ZONE_RETAILER: msg("Zone retailer"),
}
QUANTITY_LABELS = {
    QuantityRule.FIXED: msg("Fixed quantity"),
    QuantityRule.SCHEDULE: msg("Agreed schedule"),
    QuantityRule.GENERATED: msg("Share of the output"),
    QuantityRule.DELIVERED: msg("Delivered energy"),
    QuantityRule.MATCHED: msg("Matched energy"),
}


@dataclass(frozen=True, kw_only=True)
class Plant:
    code: str
    name: str
    technology: Technology
    capacity_mw: Decimal
    meters: tuple[str, ...]
    days: Days = field(default_factory=Days)


@dataclass(frozen=True, kw_only=True)
class Site:
    code: str
    name: str
    distributor: str
    purpose: Purpose
    voltage_kv: Decimal
    meters: tuple[str, ...]
    days: Days = field(default_factory=Days)
    new_hours_from: date | None = None
    zone_mva: Decimal | None = None
    buys_reactive: bool = False


@dataclass(frozen=True, kw_only=True)
class ContractPeriod:
    """A contract's terms for some days. A price of None comes from the contract's schedule."""

    share_percent: Decimal
    price: Decimal | None
    quantity: QuantityRule
    fixed_kwh: Decimal | None = None
    vat: bool = False
    days: Days = field(default_factory=Days)

    def during(self, days: Days) -> "ContractPeriod":
        return ContractPeriod(**{**vars(self), "days": days})  # twice as quick as `replace`


@dataclass(frozen=True, kw_only=True)
class Contract:
    code: str
    plant: str
    site: str
    periods: tuple[ContractPeriod, ...]


@dataclass(frozen=True)
class Suspension:
    """Of a site, a plant or the MARKET (art. 27). It covers the half-hours that start within it."""

    party: str
    start: datetime | None
    end: datetime | None


@dataclass(frozen=True, kw_only=True)
class ZoneCustomer:
    """On a zone retailer's network: with a `meter` behind the retailer's site, or with no meter and its own site."""

    code: str
    site: str
    meter: str | None
    fee: Decimal
    days: Days = field(default_factory=Days)


class Sale(StrEnum):
    """What is sold outside the spot market (art. 6)."""

    SUPPLY = "supply"
    SURPLUS_TO_EVN = "surplus_evn"
    SURPLUS_TO_ZONE = "surplus_zone"


class WireSource(StrEnum):
    ROOFTOP = "rooftop"
    GROUND_SOLAR = "ground_solar"
    FLOATING_SOLAR = "floating_solar"
    ONSHORE_WIND = "onshore_wind"
    OTHER = "other"


@dataclass(frozen=True, kw_only=True)
class Wire:
    """A private-wire contract, with the published limits of one year. None is a limit that no one has entered."""

    code: str
    sale: Sale
    meter: str
    output_meter: str | None  # set where a rooftop's surplus goes to EVN, which pays for part of the output alone
    prices: tuple[Decimal, ...]  # one; or normal, off-peak and peak; or none where the law sets the price
    ceiling: Decimal | None
    surplus_price: Decimal | None
    new_hours_from: date | None = None
    days: Days = field(default_factory=Days)

    @property
    def meters(self) -> tuple[str, ...]:
        return (self.meter, self.output_meter) if self.output_meter else (self.meter,)
