"""Who trades, and on what terms."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum
from typing import ClassVar, Self, TypedDict

from dppa.language.messages import msg
from dppa.settlement.periods import BEGINNING, FOREVER, Days, Mask, Month, Span

MARKET = "market"
# To take part (art. 2).
SMALLEST_PLANT_MW = 10
LOWEST_SITE_KV = 22

POWER_CORPORATIONS = {
    "EVNNPC": "Tổng công ty Điện lực miền Bắc",
    "EVNCPC": "Tổng công ty Điện lực miền Trung",
    "EVNSPC": "Tổng công ty Điện lực miền Nam",
    "EVNHANOI": "Tổng công ty Điện lực TP Hà Nội",
    "EVNHCMC": "Tổng công ty Điện lực TP Hồ Chí Minh",
}


def distributor_code(typed: str) -> str:
    return typed.upper() if typed.upper() in POWER_CORPORATIONS else typed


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


class PartyKind(StrEnum):
    """Whom a meter measures. A party is named by its kind and its code together."""

    PLANT = "plant"
    SITE = "site"
    WIRE = "wire"
    ZONE = "zone"  # a customer behind a zone retailer's meter


@dataclass(frozen=True)
class Owner:
    """The key tells owners apart, since a name can change."""

    key: str = ""
    name: str = field(default="", compare=False)


NOBODY = Owner()


class When(TypedDict):
    days: Days
    starts_at: datetime | None
    ends_at: datetime | None


def when(span: Span) -> When:
    """As a row holds it."""
    days = span.days
    whole_days = Span.of(days)
    return When(
        days=days,
        starts_at=None if span.start == whole_days.start else span.start,
        ends_at=None if span.end == whole_days.end else span.end,
    )


@dataclass(frozen=True, kw_only=True)
class PartyRow:
    """What holds for a plant or a site for some time. A party has one row, or several that do not overlap."""

    kind: ClassVar[PartyKind]

    code: str
    name: str
    meters: tuple[str, ...]
    owner: Owner = NOBODY
    days: Days = field(default_factory=Days)
    # Set where the row begins or ends within a day, as when a meter is replaced.
    starts_at: datetime | None = None
    ends_at: datetime | None = None

    @property
    def span(self) -> Span:
        whole_days = Span.of(self.days)
        return Span(max(whole_days.start, self.starts_at or BEGINNING), min(whole_days.end, self.ends_at or FOREVER))

    def during(self, span: Span) -> Self:
        return replace(self, **when(span))

    def active(self, month: Month) -> Mask:
        if self.days.covers(month) and not (self.starts_at or self.ends_at):
            return month.always
        return month.mask(self.span)


@dataclass(frozen=True, kw_only=True)
class Plant(PartyRow):
    kind: ClassVar[PartyKind] = PartyKind.PLANT

    technology: Technology
    capacity_mw: Decimal


@dataclass(frozen=True, kw_only=True)
class Site(PartyRow):
    kind: ClassVar[PartyKind] = PartyKind.SITE

    distributor: str
    purpose: Purpose
    voltage_kv: Decimal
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
    kind: PartyKind | None = None  # None: whichever party has that code

    @property
    def span(self) -> Span:
        return Span(self.start or BEGINNING, self.end or FOREVER)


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
