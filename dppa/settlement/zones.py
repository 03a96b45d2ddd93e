"""What a zone retailer charges the customers on its network (art. 23)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import assert_never

from dppa.settlement.exact import amount_at, nearest, percent_of
from dppa.settlement.findings import Fault, Finding
from dppa.settlement.history import grouped, rows_by_code, rows_in, sides_of_owner
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.metered import Metered, metered_rows
from dppa.settlement.parties import Owner, Site, ZoneCustomer
from dppa.settlement.results import (
    Bill,
    Doubt,
    Figures,
    ForwardStatement,
    Hold,
    Kind,
    SpotStatement,
    WireStatement,
    ZoneStatement,
)
from dppa.settlement.rules import Rounding


@dataclass
class _Cost:
    """What a site's month costs one of its owners."""

    bills: list[Bill] = field(default_factory=list)
    differences: int = 0
    has_held_bill: bool = False
    has_held_forward: bool = False

    @property
    def amount(self) -> int:
        return sum(bill.subtotal for bill in self.bills) + self.differences

    @property
    def doubt(self) -> Doubt:
        return Doubt(
            estimated_intervals=sum(bill.doubt.estimated_intervals for bill in self.bills),
            provisional_intervals=sum(bill.doubt.provisional_intervals for bill in self.bills),
        )


def settle_zones(
    inputs: MonthInputs, outcomes: Sequence[Figures | Hold], rounding: Rounding
) -> Iterator[ZoneStatement | Hold]:
    """A retailer's cost is its site's bill before VAT, plus its forward differences. A supply passes with the site."""
    customers = defaultdict(list)
    for customer in sorted(inputs.terms.zone_customers, key=attrgetter("code")):
        customers[customer.site].append(customer)
    if not customers:
        return

    costs = _costs(inputs, outcomes)
    for code, rows in rows_by_code(rows_in(inputs.terms.sites, inputs.month)).items():
        if code not in customers:
            continue
        for owned in grouped(rows, sides_of_owner):
            loads = _loads(customers[code], owned, inputs, rounding)
            yield from _settle_zone(loads, costs[code, owned[-1].owner], inputs)


def _costs(inputs: MonthInputs, outcomes: Sequence[Figures | Hold]) -> dict[tuple[str, Owner], _Cost]:
    """By site and owner."""
    site_of = {contract.code: contract.site for contract in inputs.terms.contracts}
    costs: dict[tuple[str, Owner], _Cost] = defaultdict(_Cost)
    for outcome in outcomes:
        owner = outcome.sides.owner
        match outcome:
            case Bill():
                costs[outcome.site, owner].bills.append(outcome)
            case ForwardStatement():
                costs[outcome.site, owner].differences += outcome.difference
            case Hold(kind=Kind.BILL):
                costs[outcome.party, owner].has_held_bill = True
            case Hold(kind=Kind.FORWARD):
                costs[site_of[outcome.party], owner].has_held_forward = True
            case Hold() | SpotStatement() | ZoneStatement() | WireStatement():
                pass  # No part of a retailer's cost.
            case _:
                assert_never(outcome)
    return costs


def _settle_zone(
    loads: Mapping[ZoneCustomer, Metered], cost: _Cost, inputs: MonthInputs
) -> Iterator[ZoneStatement | Hold]:
    """The customers behind the retailer's meter share its cost by their energy."""
    behind_wh = sum(int(load.wh.sum()) for customer, load in loads.items() if customer.meter)
    # What the customers' meters do not account for, such as losses and other tenants, stays with the retailer.
    basis_wh = max(sum(bill.consumed_wh for bill in cost.bills), behind_wh, 1)
    before_wh = 0
    for customer, load in loads.items():
        if cost.has_held_bill or (cost.has_held_forward and customer.meter):
            yield _hold(customer, load, [Finding(Fault.SITE_HELD, customer.site)], inputs)
        elif load.faults:
            yield _hold(customer, load, load.faults, inputs)
        elif customer.meter:
            through_wh = before_wh + int(load.wh.sum())
            # Rounding the running total makes the parts add up.
            passed_on = nearest(cost.amount * through_wh, basis_wh) - nearest(cost.amount * before_wh, basis_wh)
            before_wh = through_wh
            yield _statement(customer, load, passed_on, cost, inputs)
        else:  # It has joined directly, and pays the fee alone.
            yield _statement(customer, load, None, cost, inputs)


def _hold(customer: ZoneCustomer, load: Metered, reasons: Sequence[Finding], inputs: MonthInputs) -> Hold:
    days = inputs.month.days_of(load.active)
    return Hold(Kind.ZONE, customer.code, tuple(reasons), days, sides_of_owner(load.rows[-1]))


def _loads(
    customers: Sequence[ZoneCustomer], rows: Sequence[Site], inputs: MonthInputs, rounding: Rounding
) -> dict[ZoneCustomer, Metered]:
    """Of the customers that are supplied at some time in the month."""
    loads = {}
    for customer in customers:
        own = []
        for row in rows:
            days = customer.days.overlap(row.days)
            if days and days.overlap(inputs.month.days):
                own.append(replace(row, days=days, meters=(customer.meter,) if customer.meter else row.meters))
        if own:
            loads[customer] = metered_rows(own, inputs, rounding)
    return loads


def _statement(
    customer: ZoneCustomer, load: Metered, passed_on: int | None, cost: _Cost, inputs: MonthInputs
) -> ZoneStatement:
    energy_wh = int(load.wh.sum())
    fee = amount_at(energy_wh, customer.fee)
    subtotal = (passed_on or 0) + fee
    vat_percent = cost.bills[-1].vat_percent
    estimated = int(load.estimated.sum())
    if customer.meter:  # Its part is as doubtful as the retailer's bill.
        doubt = replace(cost.doubt, estimated_intervals=max(estimated, cost.doubt.estimated_intervals))
    else:
        doubt = Doubt(estimated_intervals=estimated)
    return ZoneStatement(
        code=customer.code,
        site=customer.site,
        days=inputs.month.days_of(load.active),
        sides=sides_of_owner(load.rows[-1]),
        energy_wh=energy_wh,
        estimated_wh=load.estimated_wh,
        passed_on=passed_on,
        fee_rate=customer.fee,
        fee=fee,
        vat_percent=vat_percent,
        vat=percent_of(subtotal, vat_percent),
        doubt=doubt,
    )
