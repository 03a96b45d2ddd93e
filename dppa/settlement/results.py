"""What a settlement yields. Money is in dong and energy in Wh.

Drafts store these as JSON, so a new field needs a default. Comparisons leave `sides` out, since figures that were
stored without them must still verify.
"""

from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from dppa.language.messages import Message, msg
from dppa.settlement.assuming import Assumed
from dppa.settlement.exact import WH_PER_KWH, nearest, percentage, unscaled
from dppa.settlement.findings import Fault, Finding
from dppa.settlement.halts import Loan
from dppa.settlement.history import Sides
from dppa.settlement.parties import ContractPeriod
from dppa.settlement.periods import Days, Month
from dppa.settlement.rates import BAND_LABELS, Band, Source

AVERAGE_PLACES = 4


class Kind(StrEnum):
    BILL = "bill"
    SPOT = "spot"
    FORWARD = "forward"
    ZONE = "zone"
    WIRE = "wire"
    SURPLUS = "surplus"


class Component(StrEnum):
    C_DN = "c_dn"
    C_DPPA = "c_dppa"
    C_CL = "c_cl"
    C_BL = "c_bl"
    REGISTER = "register_difference"
    REACTIVE = "reactive"


KIND_LABELS = {
    Kind.BILL: msg("Electricity bill"),
    Kind.SPOT: msg("Spot market statement"),
    Kind.FORWARD: msg("Forward contract statement"),
    Kind.ZONE: msg("Zone supply statement"),
    Kind.WIRE: msg("Private-wire bill"),
    Kind.SURPLUS: msg("Surplus statement"),
}
COMPONENT_LABELS = {
    Component.C_DN: msg("Energy at the market price"),
    Component.C_DPPA: msg("Power system services"),
    Component.C_CL: msg("Difference offset"),
    Component.C_BL: msg("Energy at the retail price"),
    Component.REGISTER: msg("Register difference"),
    Component.REACTIVE: msg("Reactive power"),
}


def average_price(amount: int, energy_wh: int, *, per_dong: int = 1) -> Decimal | None:
    """VND/kWh, for display only. `per_dong` is the scale of an amount that is not yet rounded."""
    if not energy_wh:
        return None
    return unscaled(nearest(amount * WH_PER_KWH * 10**AVERAGE_PLACES, energy_wh * per_dong), AVERAGE_PLACES)


@dataclass(frozen=True, kw_only=True)
class Line:
    """One component at one unit rate. The rate of C_DN is a weighted average, and its amount governs."""

    component: Component
    energy_wh: int
    rate: Decimal | None
    amount: int
    band: Band | None = None
    kpp: Decimal | None = None
    sources: tuple[Source, ...] = ()
    power_factor: Decimal | None = None
    percent: Decimal | None = None  # of the lines above it, for reactive power

    @property
    def label(self) -> Message:
        name = COMPONENT_LABELS[self.component]
        if self.percent is not None:
            return msg(
                "{component}, cos φ {factor}: {percent}%",
                component=name,
                factor=self.power_factor,
                percent=self.percent,
            )
        if self.band:
            return msg("{component}, {band}", component=name, band=BAND_LABELS[self.band])
        return msg("{component}, K_PP {kpp}", component=name, kpp=self.kpp) if self.kpp else name


@dataclass(frozen=True, kw_only=True)
class Doubt:
    """What behind a total is not the half-hour's own, final figure."""

    estimated_intervals: int = 0
    provisional_intervals: int = 0
    loans: tuple[Loan, ...] = ()
    assumed: tuple[Assumed, ...] = ()

    @property
    def is_uncertain(self) -> bool:
        return bool(self.estimated_intervals or self.provisional_intervals)


@dataclass(frozen=True, kw_only=True)
class Bill:
    site: str
    days: Days
    consumed_wh: int
    delivered_wh: int
    matched_wh: int
    estimated_wh: int
    lines: tuple[Line, ...]
    vat_percent: Decimal
    vat_source: Source
    vat: int
    doubt: Doubt
    # The subtotal with no contract at all. It is no part of the bill, and drafts may have been stored without it.
    retail_subtotal: int | None = field(default=None, compare=False)
    sides: Sides = field(default=Sides(), compare=False)

    def amount_of(self, component: Component) -> int:
        return sum(line.amount for line in self.lines if line.component is component)

    @property
    def retail_wh(self) -> int:
        return self.consumed_wh - self.matched_wh

    @property
    def matched_percent(self) -> Decimal | None:
        return percentage(self.matched_wh, self.consumed_wh)

    @property
    def subtotal(self) -> int:
        return sum(line.amount for line in self.lines)

    @property
    def total(self) -> int:
        return self.subtotal + self.vat


@dataclass(frozen=True, kw_only=True)
class SpotStatement:
    """The fallback is for part of `suspended_wh`, and is no part of the total. Its revenue is None where unknown."""

    plant: str
    days: Days
    generated_wh: int
    suspended_wh: int
    estimated_wh: int
    revenue: int
    doubt: Doubt
    sides: Sides = field(default=Sides(), compare=False)
    fallback_wh: int = 0
    fallback_revenue: int | None = 0
    fallback_price: Decimal | None = None  # a weighted average, where the ceiling changes within the month

    @property
    def average_price(self) -> Decimal | None:
        return average_price(self.revenue, self.generated_wh)

    @property
    def total(self) -> int:
        return self.revenue


@dataclass(frozen=True, kw_only=True)
class ForwardStatement:
    """A positive difference is owed by the customer, a negative one by the generator."""

    contract: str
    plant: str
    site: str
    days: Days
    periods: tuple[ContractPeriod, ...]
    quantity_wh: int
    contract_value: int
    spot_value: int
    difference: int
    vat_percent: Decimal | None
    vat: int
    doubt: Doubt
    sides: Sides = field(default=Sides(), compare=False)

    @property
    def average_contract_price(self) -> Decimal | None:
        return average_price(self.contract_value, self.quantity_wh)

    @property
    def average_spot_price(self) -> Decimal | None:
        return average_price(self.spot_value, self.quantity_wh)

    @property
    def rounding_difference(self) -> int:
        """The difference is rounded once, so it can be a dong from that of the two rounded values."""
        return self.difference - (self.contract_value - self.spot_value)

    @property
    def total(self) -> int:
        return self.difference + self.vat


@dataclass(frozen=True, kw_only=True)
class GapLine:
    """Energy at one gap between the customer's retail price and the zone retailer's wholesale price."""

    band: Band
    energy_wh: int
    retail: Decimal
    wholesale: Decimal
    amount: int
    sources: tuple[Source, ...] = ()

    @property
    def rate(self) -> Decimal:
        return self.retail - self.wholesale


@dataclass(frozen=True, kw_only=True)
class ZoneStatement:
    """From a zone retailer to a customer. Only one that has authorised the retailer has anything `passed_on`."""

    code: str
    site: str
    days: Days
    energy_wh: int
    estimated_wh: int
    passed_on: int | None
    fee_rate: Decimal
    fee: int
    vat_percent: Decimal
    vat: int
    doubt: Doubt
    sides: Sides = field(default=Sides(), compare=False)
    gap_lines: tuple[GapLine, ...] = ()  # They add up to the fee, where that is not at `fee_rate`.
    allocated_wh: int | None = None  # a tenant's renewable energy, which moves no money

    @property
    def subtotal(self) -> int:
        return (self.passed_on or 0) + self.fee

    @property
    def total(self) -> int:
        return self.subtotal + self.vat


@dataclass(frozen=True, kw_only=True)
class WireLine:
    """Energy that is paid for at one rate. `output_wh` and `cap_percent` are set where the law limits that energy."""

    days: Days
    energy_wh: int
    rate: Decimal
    amount: int
    at_ceiling: bool
    band: Band | None = None
    output_wh: int | None = None
    cap_percent: int | None = None


@dataclass(frozen=True, kw_only=True)
class WireStatement:
    """A private-wire bill, or a statement of surplus."""

    kind: Kind
    code: str
    days: Days
    energy_wh: int
    estimated_wh: int
    lines: tuple[WireLine, ...]
    vat_percent: Decimal
    vat: int
    doubt: Doubt
    sides: Sides = field(default=Sides(), compare=False)

    @property
    def unpaid_wh(self) -> int:
        return self.energy_wh - sum(line.energy_wh for line in self.lines)

    @property
    def subtotal(self) -> int:
        return sum(line.amount for line in self.lines)

    @property
    def total(self) -> int:
        return self.subtotal + self.vat


Figures = Bill | SpotStatement | ForwardStatement | ZoneStatement | WireStatement


@dataclass(frozen=True)
class Hold:
    kind: Kind
    party: str
    reasons: tuple[Finding, ...]
    days: Days = field(default=Days(), compare=False)
    sides: Sides = field(default=Sides(), compare=False)

    @property
    def follows_site(self) -> bool:
        """A statement that is held with its site, and so is not reported on its own."""
        return self.reasons[0].fault is Fault.SITE_HELD


class Entry(NamedTuple):
    kind: Kind
    party: str
    outcome: Figures | Hold


@dataclass(frozen=True, kw_only=True)
class Settlement:
    month: Month
    rules: str
    rounding: str
    bills: tuple[Bill, ...]
    plants: tuple[SpotStatement, ...]
    forwards: tuple[ForwardStatement, ...]
    holds: tuple[Hold, ...]
    warnings: tuple[Finding, ...]
    zones: tuple[ZoneStatement, ...] = ()
    wires: tuple[WireStatement, ...] = ()

    @property
    def entries(self) -> list[Entry]:
        """A party that changes hands within the month has several."""
        return [
            *(Entry(Kind.BILL, bill.site, bill) for bill in self.bills),
            *(Entry(Kind.SPOT, spot.plant, spot) for spot in self.plants),
            *(Entry(Kind.FORWARD, forward.contract, forward) for forward in self.forwards),
            *(Entry(Kind.ZONE, zone.code, zone) for zone in self.zones),
            *(Entry(wire.kind, wire.code, wire) for wire in self.wires),
            *(Entry(hold.kind, hold.party, hold) for hold in self.holds),
        ]

    @property
    def outcomes(self) -> dict[tuple[Kind, str], Figures | Hold]:
        """By kind and party. Of several `entries`, it has a held one, or else the last."""
        return {(kind, party): outcome for kind, party, outcome in self.entries}

    @property
    def held(self) -> list[Hold]:
        return [hold for hold in self.holds if not hold.follows_site]
