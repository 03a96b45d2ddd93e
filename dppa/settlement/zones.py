"""What a zone retailer charges the customers on its network (art. 23)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from operator import attrgetter
from typing import assert_never

import numpy as np

from dppa.settlement.allotments import allotted_wh, grid_pool
from dppa.settlement.assuming import each_once
from dppa.settlement.bills import vat_on_last_day
from dppa.settlement.exact import Integers, nearest, percent_of
from dppa.settlement.findings import Fault, Finding
from dppa.settlement.history import grouped, rows_by_code, rows_in, sides_of_owner
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.metered import Metered, metered, metered_rows
from dppa.settlement.parties import Owner, Site, ZoneCustomer
from dppa.settlement.periods import Days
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
from dppa.settlement.site_rates import rates_of_rows
from dppa.settlement.wires import as_site
from dppa.settlement.zone_fees import Fee, network_fee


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
            loans=tuple(loan for bill in self.bills for loan in bill.doubt.loans),
            assumed=each_once(one for bill in self.bills for one in bill.doubt.assumed),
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
            yield from _Zone(owned, costs[code, owned[-1].owner], inputs, rounding).settle(customers[code])
    for customer in customers.get("", ()):
        assert customer.wire
        yield from _Zone([as_site(customer.wire)], _Cost(), inputs, rounding).settle([customer])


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


@dataclass(frozen=True, eq=False)
class _Zone:
    """One owner's days of a site, or a wire's, with what they cost."""

    rows: Sequence[Site]
    cost: _Cost
    inputs: MonthInputs
    rounding: Rounding

    def settle(self, customers: Sequence[ZoneCustomer]) -> Iterator[ZoneStatement | Hold]:
        """The customers that have authorised the retailer share its cost by their energy."""
        loads = self._loads(customers)
        behind_wh = sum(int(load.wh.sum()) for customer, load in loads.items() if customer.shares_cost)
        # What the customers' meters do not account for, such as losses and other tenants, stays with the retailer.
        basis_wh = max(sum(bill.consumed_wh for bill in self.cost.bills), behind_wh, 1)
        amount = self.cost.amount
        before_wh = 0
        for customer, load in loads.items():
            passed_on = None
            if customer.shares_cost and not load.faults:
                through_wh = before_wh + int(load.wh.sum())
                # Rounding the running total makes the parts add up.
                passed_on = nearest(amount * through_wh, basis_wh) - nearest(amount * before_wh, basis_wh)
                before_wh = through_wh
            yield self._outcome(customer, load, passed_on)

    def _loads(self, customers: Sequence[ZoneCustomer]) -> dict[ZoneCustomer, Metered]:
        """Of the customers that are supplied at some time in the month."""
        loads = {}
        for customer in customers:
            own = []
            for row in self.rows:
                days = customer.days.overlap(row.days)
                if days and days.overlap(self.inputs.month.days):
                    own.append(replace(row, days=days, meters=(customer.meter,) if customer.meter else row.meters))
            if own:
                loads[customer] = metered_rows(own, self.inputs, self.rounding)
        return loads

    def _outcome(self, customer: ZoneCustomer, load: Metered, passed_on: int | None) -> ZoneStatement | Hold:
        month = self.inputs.month
        days = month.days_of(load.active)
        sides = sides_of_owner(load.rows[-1])
        if self.cost.has_held_bill or (self.cost.has_held_forward and customer.meter):
            return Hold(Kind.ZONE, customer.code, (Finding(Fault.SITE_HELD, customer.site),), days, sides)

        fee = network_fee(customer, load, self.rows, self.inputs)
        vat_percent, vat_faults = self._vat_percent(days)
        wire = self._pooled_wire(customer)
        reasons = [*load.faults, *fee.faults, *vat_faults, *(wire.faults if wire else ())]
        if reasons or vat_percent is None:
            return Hold(Kind.ZONE, customer.code, tuple(reasons), days, sides)

        return ZoneStatement(
            code=customer.code,
            site=customer.site,
            days=days,
            sides=sides,
            energy_wh=int(load.wh.sum()),
            estimated_wh=load.estimated_wh,
            passed_on=passed_on,
            fee_rate=customer.fee,
            fee=fee.amount,
            gap_lines=tuple(fee.lines),
            allocated_wh=self._allocated_wh(customer, load, wire),
            vat_percent=vat_percent,
            vat=percent_of((passed_on or 0) + fee.amount, vat_percent),
            doubt=self._doubt(customer, load, fee),
        )

    def _vat_percent(self, days: Days) -> tuple[Decimal | None, list[Finding]]:
        """As on the site's bill, where there is one."""
        if self.cost.bills:
            return self.cost.bills[-1].vat_percent, []
        terms = self.inputs.terms
        rates = rates_of_rows(self.rows, self.inputs.month, terms.rates, terms.hours)
        rate, faults = vat_on_last_day(days, rates, self.inputs.month)
        return rate.value if rate else None, faults

    def _pooled_wire(self, customer: ZoneCustomer) -> Metered | None:
        if not (customer.wire and self._has_allotment(customer)):
            return None
        return metered(as_site(customer.wire), self.inputs, self.rounding)

    def _has_allotment(self, customer: ZoneCustomer) -> bool:
        return any(allotment.days.overlap(self.inputs.month.days) for allotment in customer.allotments)

    def _allocated_wh(self, customer: ZoneCustomer, load: Metered, wire: Metered | None) -> int | None:
        if not self._has_allotment(customer):
            return None
        pool = np.zeros_like(load.wh)
        if customer.site:
            pool = pool + self._grid_pool
        if wire:
            pool = pool + wire.wh
        return allotted_wh(customer.allotments, pool, load.wh, self.inputs.month)

    @cached_property
    def _grid_pool(self) -> Integers:
        return grid_pool(self.rows, self.inputs, self.rounding)

    def _doubt(self, customer: ZoneCustomer, load: Metered, fee: Fee) -> Doubt:
        """What is passed on or allocated is as doubtful as the retailer's bill."""
        behind = self.cost.doubt if customer.meter else Doubt()
        return replace(
            behind,
            estimated_intervals=max(int(load.estimated.sum()), behind.estimated_intervals),
            assumed=each_once((*behind.assumed, *fee.assumed)),
        )
