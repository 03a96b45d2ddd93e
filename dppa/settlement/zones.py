"""What a zone retailer charges the customers on its network (art. 23)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import assert_never

from dppa.settlement.exact import amount_at, nearest, percent_of
from dppa.settlement.findings import Fault, Finding
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.metered import Metered, metered
from dppa.settlement.parties import Site, ZoneCustomer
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


def settle_zones(
    inputs: MonthInputs, outcomes: Sequence[Figures | Hold], rounding: Rounding
) -> Iterator[ZoneStatement | Hold]:
    """A retailer's cost is its site's bill before VAT, plus its forward differences."""
    customers = defaultdict(list)
    for customer in sorted(inputs.terms.zone_customers, key=attrgetter("code")):
        customers[customer.site].append(customer)
    if not customers:
        return

    bills = {}
    differences: dict[str, int] = defaultdict(int)  # by site
    held = set()
    for outcome in outcomes:
        match outcome:
            case Bill():
                bills[outcome.site] = outcome
            case ForwardStatement():
                differences[outcome.site] += outcome.difference
            case Hold():
                held.add((outcome.kind, outcome.party))
            case SpotStatement() | ZoneStatement() | WireStatement():
                pass  # No part of a retailer's cost.
            case _:
                assert_never(outcome)
    waiting = {contract.site for contract in inputs.terms.contracts if (Kind.FORWARD, contract.code) in held}

    for site in inputs.terms.sites:
        if site.code not in customers:
            continue
        loads = _loads(customers[site.code], site, inputs, rounding)
        bill = bills.get(site.code)
        if bill is None:
            yield from map(_held_with_site, loads)
        else:
            cost = bill.subtotal + differences[site.code]
            yield from _settle_zone(loads, bill, cost, inputs, has_held_forward=site.code in waiting)


def _settle_zone(
    loads: Mapping[ZoneCustomer, Metered], bill: Bill, cost: int, inputs: MonthInputs, *, has_held_forward: bool
) -> Iterator[ZoneStatement | Hold]:
    """The customers behind the retailer's meter share its cost by their energy."""
    behind_wh = sum(int(load.wh.sum()) for customer, load in loads.items() if customer.meter)
    # What the customers' meters do not account for, such as losses and other tenants, stays with the retailer.
    basis_wh = max(bill.consumed_wh, behind_wh, 1)
    before_wh = 0
    for customer, load in loads.items():
        if has_held_forward and customer.meter:
            yield _held_with_site(customer)
        elif load.faults:
            yield Hold(Kind.ZONE, customer.code, tuple(load.faults))
        elif customer.meter:
            through_wh = before_wh + int(load.wh.sum())
            # Rounding the running total makes the parts add up.
            passed_on = nearest(cost * through_wh, basis_wh) - nearest(cost * before_wh, basis_wh)
            before_wh = through_wh
            yield _statement(customer, load, passed_on, bill, inputs)
        else:  # It has joined directly, and pays the fee alone.
            yield _statement(customer, load, None, bill, inputs)


def _held_with_site(customer: ZoneCustomer) -> Hold:
    return Hold(Kind.ZONE, customer.code, (Finding(Fault.SITE_HELD, customer.site),))


def _loads(
    customers: Sequence[ZoneCustomer], site: Site, inputs: MonthInputs, rounding: Rounding
) -> dict[ZoneCustomer, Metered]:
    """Of the customers that are supplied at some time in the month."""
    loads = {}
    for customer in customers:
        days = customer.days.overlap(site.days)
        if days is None:
            continue
        meters = (customer.meter,) if customer.meter else site.meters
        load = metered(replace(site, meters=meters, days=days), inputs, rounding)
        if load.active.any():
            loads[customer] = load
    return loads


def _statement(
    customer: ZoneCustomer, load: Metered, passed_on: int | None, bill: Bill, inputs: MonthInputs
) -> ZoneStatement:
    energy_wh = int(load.wh.sum())
    fee = amount_at(energy_wh, customer.fee)
    subtotal = (passed_on or 0) + fee
    estimated = int(load.estimated.sum())
    if customer.meter:  # Its part is as doubtful as the retailer's bill.
        doubt = replace(bill.doubt, estimated_intervals=max(estimated, bill.doubt.estimated_intervals))
    else:
        doubt = Doubt(estimated_intervals=estimated)
    return ZoneStatement(
        code=customer.code,
        site=customer.site,
        days=inputs.month.days_of(load.active),
        energy_wh=energy_wh,
        estimated_wh=load.estimated_wh,
        passed_on=passed_on,
        fee_rate=customer.fee,
        fee=fee,
        vat_percent=bill.vat_percent,
        vat=percent_of(subtotal, bill.vat_percent),
        doubt=doubt,
    )
