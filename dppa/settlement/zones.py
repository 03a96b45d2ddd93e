"""What a zone retailer charges the customers on its network (art. 23)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from dppa.settlement.exact import WH_PER_KWH, nearest, percent_of
from dppa.settlement.findings import Fault, Finding
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.metered import Metered, metered
from dppa.settlement.parties import Site, ZoneCustomer
from dppa.settlement.periods import Days
from dppa.settlement.results import Bill, Doubt, ForwardStatement, Hold, Kind, ZoneStatement
from dppa.settlement.rules import Rounding


def settle_zones(inputs: MonthInputs, outcomes: Sequence[object], rounding: Rounding) -> Iterator[ZoneStatement | Hold]:
    """A retailer's cost is its site's bill before VAT, plus its forward differences."""
    bills = {outcome.site: outcome for outcome in outcomes if isinstance(outcome, Bill)}
    held = {o.party for o in outcomes if isinstance(o, Hold) and o.kind is Kind.FORWARD}
    by_site: dict[str, list[ZoneCustomer]] = {}
    for customer in inputs.terms.zone_customers:
        by_site.setdefault(customer.site, []).append(customer)
    for site in (site for site in inputs.terms.sites if site.code in by_site):
        loads = {c: _load(c, site, inputs, rounding) for c in sorted(by_site[site.code], key=lambda c: c.code)}
        loads = {customer: load for customer, load in loads.items() if load.active.any()}
        bill = bills.get(site.code)
        waits = any(contract.code in held for contract in inputs.terms.contracts if contract.site == site.code)
        forwards = [o for o in outcomes if isinstance(o, ForwardStatement) and o.site == site.code]
        cost = (bill.subtotal if bill else 0) + sum(forward.difference for forward in forwards)
        # What the customers' meters do not account for, such as losses and other tenants, stays with the retailer.
        basis = max(bill.consumed_wh if bill else 0, sum(int(load.wh.sum()) for c, load in loads.items() if c.meter), 1)
        before = 0
        for customer, load in loads.items():
            if not bill or (waits and customer.meter):
                yield Hold(Kind.ZONE, customer.code, (Finding(Fault.SITE_HELD, site.code),))
            elif load.faults:
                yield Hold(Kind.ZONE, customer.code, tuple(load.faults))
            else:
                through = before + (int(load.wh.sum()) if customer.meter else 0)
                # Rounding the running total makes the parts add up.
                part = nearest(cost * through, basis) - nearest(cost * before, basis)
                before = through
                yield _statement(customer, load, part, bill, inputs)


def _load(customer: ZoneCustomer, site: Site, inputs: MonthInputs, rounding: Rounding) -> Metered:
    days = customer.days.overlap(site.days) or Days(date.min, date.min)
    return metered(
        replace(site, meters=(customer.meter,) if customer.meter else site.meters, days=days), inputs, rounding
    )


def _statement(customer: ZoneCustomer, load: Metered, part: int, bill: Bill, inputs: MonthInputs) -> ZoneStatement:
    energy_wh = int(load.wh.sum())
    numerator, denominator = customer.fee.as_integer_ratio()
    fee = nearest(energy_wh * numerator, WH_PER_KWH * denominator)
    own = int(load.estimated.sum())
    return ZoneStatement(
        code=customer.code,
        site=customer.site,
        days=inputs.month.days_of(load.active),
        energy_wh=energy_wh,
        estimated_wh=load.estimated_wh,
        passed_on=part if customer.meter else None,
        fee_rate=customer.fee,
        fee=fee,
        vat_percent=bill.vat_percent,
        vat=percent_of(part + fee, bill.vat_percent),
        doubt=replace(bill.doubt, estimated_intervals=max(own, bill.doubt.estimated_intervals))
        if customer.meter
        else Doubt(estimated_intervals=own),
    )
