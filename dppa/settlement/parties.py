"""Who trades, and on what terms."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum
from typing import ClassVar, Self, TypedDict

from dppa.language.messages import msg
from dppa.settlement.periods import BEGINNING, FOREVER, Days, Mask, Month, Span
from dppa.settlement.rules import AMENDED

MARKET = "market"
# To take part (art. 2).
SMALLEST_PLANT_MW = 10
LOWEST_SITE_KV = 22
LOWER_CAP, HIGHER_CAP = 20, 50  # the percentage of a rooftop's output that the grid pays for (art. 6.3)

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
CUSTOMER_PURPOSES = {
    purpose: label for purpose, label in PURPOSE_LABELS.items() if purpose is not Purpose.ZONE_RETAILER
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
    """Of a site, a plant or the MARKET (art. 27). It covers the half-hours that start within it.

    A termination stops trade as a suspension did before Decree 243: with no borrowed price and no fallback.
    """

    party: str
    start: datetime | None
    end: datetime | None
    kind: PartyKind | None = None  # None: whichever party has that code
    terminated: bool = False

    @property
    def span(self) -> Span:
        return Span(self.start or BEGINNING, self.end or FOREVER)


@dataclass(frozen=True, kw_only=True)
class Tariffed:
    """What decides the tariff of a party that has no site here."""

    purpose: Purpose
    voltage_kv: Decimal
    zone_mva: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class PriceGap:
    """A network fee of the customer's retail price less the retailer's wholesale price. None is the supply's site."""

    customer: Tariffed | None
    retailer: Tariffed | None


@dataclass(frozen=True, kw_only=True)
class ZoneWire:
    code: str
    meter: str
    days: Days
    new_hours_from: date | None = None


@dataclass(frozen=True)
class Allotment:
    """A tenant's percentage of the renewable energy that its zone retailer buys."""

    percent: Decimal
    days: Days


@dataclass(frozen=True, kw_only=True)
class ZoneCustomer:
    """On a zone retailer's network.

    With a `meter`, it is behind the retailer, and the `site` and the `wire` are the retailer's. With none, it buys
    directly, through its own site or wire. Where there is a wire alone, `site` is empty.
    """

    code: str
    site: str
    meter: str | None
    fee: Decimal
    days: Days = field(default_factory=Days)
    gap: PriceGap | None = None  # in place of the fee
    wire: ZoneWire | None = None
    is_tenant: bool = False  # of a retailer that buys in its own right, and so passes no cost on
    allotments: tuple[Allotment, ...] = ()

    @property
    def meters(self) -> list[str]:
        meters = [self.meter] if self.meter else []
        return [*meters, self.wire.meter] if self.wire else meters

    @property
    def shares_cost(self) -> bool:
        return bool(self.meter) and not self.is_tenant


class Sale(StrEnum):
    """What is sold outside the spot market (art. 6)."""

    SUPPLY = "supply"
    SURPLUS_TO_EVN = "surplus_evn"  # to the grid: under a contract signed since Decree 243, the distributor buys it
    SURPLUS_TO_ZONE = "surplus_zone"


class WireSource(StrEnum):
    ROOFTOP = "rooftop"
    GROUND_SOLAR = "ground_solar"
    FLOATING_SOLAR = "floating_solar"
    GROUND_STORAGE = "ground_storage"
    FLOATING_STORAGE = "floating_storage"
    ONSHORE_WIND = "onshore_wind"
    BIOMASS = "biomass"
    OTHER = "other"


@dataclass(frozen=True, kw_only=True)
class Wire:
    """A private-wire contract, with the limits of one year. None is a limit that no one has entered."""

    code: str
    sale: Sale
    meter: str
    output_meter: str | None  # set where a rooftop's surplus goes to EVN, which pays for part of the output alone
    prices: tuple[Decimal, ...]  # one; or normal, off-peak and peak; or none where the law sets the price
    ceiling: Decimal | None  # for the whole year, where `ceilings` is empty
    surplus_price: Decimal | None
    new_hours_from: date | None = None
    days: Days = field(default_factory=Days)
    source: WireSource | None = None
    ceilings: tuple[tuple[Days, Decimal], ...] = ()  # Of two for one day, the later wins.
    higher_cap_from: date | None = AMENDED  # when half of a rooftop's output is paid for, and not a fifth; None: never

    @property
    def meters(self) -> tuple[str, ...]:
        return (self.meter, self.output_meter) if self.output_meter else (self.meter,)

    def ceiling_on(self, day: date) -> Decimal | None:
        if not self.ceilings:
            return self.ceiling
        return next((price for days, price in reversed(self.ceilings) if day in days), None)

    def cap_percent_on(self, day: date) -> int:
        return HIGHER_CAP if self.higher_cap_from and day >= self.higher_cap_from else LOWER_CAP
