"""The tables from which the market's plants and buyers are settled."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from billing.wholesale.contract_quantities import RATIO
from dppa.language.messages import msg
from dppa.settlement.periods import Month
from dppa.sheets.bounded import CONTRACT_PRICE, FACTOR, QUANTITY
from dppa.sheets.grid import Place
from dppa.sheets.records import Record
from dppa.sheets.small_tables import Folder, Layout, exact, exact_if_given, moment, needed
from dppa.sheets.wholesale import ENERGY, LONG_ENERGY, POWER, UNIT_KINDS
from dppa.wholesale.dispatch import Order
from dppa.wholesale.market import ZERO, Market
from dppa.wholesale.plants import (
    Running,
    quantities_of,
)
from dppa.wholesale.pricing import Inputs
from dppa.wholesale.quantities import cut_to, excused_by_failure, run_of_river

METERED = replace(QUANTITY, least=-QUANTITY.most)
RAMP = replace(POWER, least=Decimal("0.001"))
RECEIVED = replace(ENERGY, least=-ENERGY.most)
FORECAST = replace(LONG_ENERGY, least=ENERGY.least)
MINUTE = timedelta(minutes=1)
FLEET = Layout("fleet", "unit plant kind installed_mw kqd ramp opening_mw", "company direct")
METERING = Layout("metering", "unit start kwh", "terminal_kwh agc starting reserve_kwh")
CONTRACTS = Layout("contracts", "plant start price", "kwh ratio_percent")
ORDERS = Layout("orders", "unit time mw", may_be_absent=True)
OUTAGES = Layout("outages", "plant cause from", "to", may_be_absent=True)
BUYERS = Layout("buyers", "buyer start kwh", "forecast_kwh", may_be_absent=True)
ALLOCATION = Layout("allocation", "month contract_kwh forecast_kwh", may_be_absent=True)
TABLES = (FLEET, METERING, CONTRACTS, ORDERS, OUTAGES, BUYERS, ALLOCATION)
CAUSES = {"failure": ["failure", "sự cố"], "maintenance": ["maintenance", "sửa chữa"], "fuel": ["fuel", "nhiên liệu"]}


@dataclass(frozen=True)
class Machine:
    plant: str
    company: str
    is_direct: bool
    is_thermal: bool
    installed_mw: Fraction
    kqd: Fraction
    ramp: Fraction
    opening_mw: Fraction


@dataclass(frozen=True)
class Contract:
    """For one interval. Hydro with under two days of storage has a `ratio` of its output in place of `kwh`."""

    price: Fraction
    kwh: Fraction = ZERO
    ratio: Fraction | None = None
    is_excused: bool = False  # by an outage, from delivering more than it did (art. 39)

    def quantity(self, units: list[Running], cap: Fraction, market: Market) -> Fraction:
        if self.ratio is not None:
            total = ZERO
            for unit in units:
                deviation = quantities_of(unit, cap, market).deviation
                total += run_of_river(self.ratio, max(unit.metered, ZERO), deviation)
            return total
        if self.is_excused:
            generated = sum((max(unit.metered, ZERO) for unit in units), ZERO)
            [cut] = cut_to([self.kwh], [generated])
            return cut
        return self.kwh


@dataclass(frozen=True)
class Reading:
    kwh: Fraction
    terminal_kwh: Fraction | None
    on_agc: bool
    is_starting: bool  # or stopping
    reserve_kwh: Fraction


class _Outage(NamedTuple):
    plant: str
    start: datetime
    cause: str

    def excuses(self, interval: datetime, market: Market) -> bool:
        """For an interval within it. A failure alone does not excuse the plant at once."""
        if self.cause != "failure":
            return True
        intervals_since = (interval - self.start) // MINUTE // market.minutes
        return excused_by_failure(intervals_since, market.minutes)


def read_fleet(folder: Folder, inputs: Inputs) -> dict[str, Machine]:
    plants: dict[str, Machine] = {}

    def machine(record: Record) -> tuple[str, Machine]:
        unit = record.code("unit")
        found = Machine(
            plant=record.code("plant"),
            company=record.optional_text("company"),
            is_direct=record.yes("direct"),
            is_thermal=record.choice("kind", UNIT_KINDS),
            installed_mw=exact(record, "installed_mw", POWER),
            kqd=exact(record, "kqd", FACTOR),
            ramp=exact(record, "ramp", RAMP),
            opening_mw=exact(record, "opening_mw", POWER),
        )
        if unit in inputs.units and inputs.units[unit].is_thermal != found.is_thermal:
            raise record.error(msg("the units table gives {unit} another kind. Correct one of them.", unit=unit))
        first = plants.setdefault(found.plant, found)
        if first.is_direct != found.is_direct or len({first.company, found.company} - {""}) > 1:
            raise record.error(msg("direct and company must be the same for all of a plant's units. Correct them."))
        return unit, found

    return folder.table(FLEET, machine)


def read_metering(folder: Folder, fleet: dict[str, Machine], inputs: Inputs) -> dict[tuple[str, datetime], Reading]:
    def reading(record: Record) -> tuple[tuple[str, datetime], Reading]:
        key = (record.code("unit"), moment(record))
        return key, Reading(
            kwh=exact(record, "kwh", METERED),
            terminal_kwh=exact_if_given(record, "terminal_kwh", QUANTITY),
            on_agc=record.yes("agc"),
            is_starting=record.yes("starting"),
            reserve_kwh=exact_if_given(record, "reserve_kwh", QUANTITY) or ZERO,
        )

    found = folder.table(METERING, reading)
    for unit, _ in found:
        needed(fleet, FLEET, unit)
    generating = {unit for (unit, _), one in found.items() if one.kwh > 0}
    if unbid := sorted(generating - set(inputs.names)):
        problem = msg("{names} generated, but has no bid. Check how its code is spelt in both tables.", names=unbid)
        raise Place(METERING.name).error(problem)
    return found


def read_contracts(folder: Folder, fleet: dict[str, Machine], market: Market) -> dict[tuple[str, datetime], Contract]:
    def outage(record: Record) -> tuple[_Outage, datetime]:
        plant = record.code("plant")
        start = moment(record, "from")
        needed({machine.plant: None for machine in fleet.values()}, FLEET, plant)
        end = moment(record, "to") if record.has("to") else datetime.max
        if end <= start:
            raise record.ends_before_it_starts()
        return _Outage(plant, start, record.choice("cause", CAUSES)), end

    def contract(record: Record) -> tuple[tuple[str, datetime], Contract]:
        plant = record.code("plant")
        start = moment(record)
        price = exact(record, "price", CONTRACT_PRICE)
        if record.has("ratio_percent"):
            if record.has("kwh") or any(m.is_thermal for m in fleet.values() if m.plant == plant):
                raise record.error(msg("ratio_percent is for run-of-river hydro, in place of kwh. Keep one of them."))
            return (plant, start), Contract(price, ratio=exact(record, "ratio_percent", RATIO) / 100)
        current = [one for one, end in outages.items() if one.plant == plant and one.start <= start < end]
        is_excused = any(one.excuses(start, market) for one in current)
        return (plant, start), Contract(price, exact(record, "kwh", QUANTITY), is_excused=is_excused)

    outages = folder.table_if_given(OUTAGES, outage)
    return folder.table(CONTRACTS, contract)


def read_orders(folder: Folder, fleet: dict[str, Machine], start: datetime, end: datetime) -> dict[str, list[Order]]:
    def order(record: Record) -> tuple[tuple[str, datetime], Fraction]:
        if not start <= moment(record, "time") < end:
            raise record.error(msg("the order is outside the intervals that are settled. Leave it out."))
        return (record.code("unit"), moment(record, "time")), exact(record, "mw", POWER)

    orders = defaultdict(list)
    for (unit, time), mw in folder.table_if_given(ORDERS, order).items():
        orders[unit].append(Order(Fraction((time - start) // MINUTE), mw, needed(fleet, FLEET, unit).ramp))
    return orders


def read_buyers(folder: Folder) -> tuple[dict[tuple[str, datetime], Fraction], dict[tuple[str, datetime], Fraction]]:
    """What they received, which is a net figure, and the forecasts that are given."""

    def energies(record: Record) -> tuple[tuple[str, datetime], tuple[Fraction, Fraction | None]]:
        key = (record.code("buyer"), moment(record))
        return key, (exact(record, "kwh", RECEIVED), exact_if_given(record, "forecast_kwh", ENERGY))

    received = {}
    forecasts = {}
    for key, (received_kwh, forecast_kwh) in folder.table_if_given(BUYERS, energies).items():
        received[key] = received_kwh
        if forecast_kwh:
            forecasts[key] = forecast_kwh
    return received, forecasts


def read_allocation(folder: Folder) -> dict[Month, tuple[Fraction, Fraction]]:
    return folder.table(
        ALLOCATION,
        lambda r: (r.month("month"), (exact(r, "contract_kwh", LONG_ENERGY), exact(r, "forecast_kwh", FORECAST))),
    )


def warn_of_unused(
    folder: Folder, layout: Layout, keys: Iterable[tuple[str, datetime]], codes: Collection[str], inputs: Inputs
) -> None:
    if unused := [key for key in keys if key[0] not in codes or key[1] not in inputs.system]:
        problem = msg(
            "{key} is not in the fleet or system table, and was not settled (rows like this: {count}).",
            key=unused[0],
            count=len(unused),
        )
        folder.report.warnings.append(Place(layout.name).says(problem))
