"""The one entry to the arithmetic."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import partial
from operator import attrgetter
from typing import assert_never

from dppa.settlement.bills import settle_sites
from dppa.settlement.findings import Fault, Finding, found
from dppa.settlement.flows import Flows, trace_flows, trace_rows
from dppa.settlement.forwards import settle_forwards
from dppa.settlement.history import grouped, rows_by_code, rows_in, sides_of_bill, sides_of_owner
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.line_items import line_items
from dppa.settlement.parties import Contract, Site
from dppa.settlement.periods import Month
from dppa.settlement.plants import Output, fallback_warnings, output_of, output_warnings, spot_statements
from dppa.settlement.results import (
    Bill,
    Figures,
    ForwardStatement,
    Hold,
    Settlement,
    SpotStatement,
    WireStatement,
    ZoneStatement,
)
from dppa.settlement.rules import DECREE_57, WH, Rounding, Rules
from dppa.settlement.site_rates import SiteRates, group_by_rates, site_rates
from dppa.settlement.wires import settle_wire
from dppa.settlement.zones import settle_zones

# Small enough for a batch's matrices to stay in the processor's cache. The result does not depend on it.
SITES_PER_BATCH = 128


def settle(
    inputs: MonthInputs, *, rules: Rules = DECREE_57, rounding: Rounding = WH, plants: bool = True
) -> Settlement:
    """Settle every party that has all its input, and hold the rest with their reasons.

    Without `plants`, they only supply the sites, and get no statement of their own.
    """
    inputs = inputs.under(rules)
    month = inputs.month
    outputs = {code: output_of(rows, inputs, rounding) for code, rows in rows_by_code(inputs.terms.plants).items()}
    operating = [output for output in outputs.values() if plants and output.metered.active.any()]

    outcomes: list[Figures | Hold] = []
    for output in operating:
        outcomes += spot_statements(output, inputs, rounding)
    outcomes += _sites_and_forwards(inputs, outputs, rules, rounding)
    zones = list(settle_zones(inputs, outcomes, rounding))  # A zone passes on its site's bill and forwards.
    outcomes += zones
    for wire in inputs.terms.wires:
        if wire.days.overlap(month.days):
            outcomes.append(settle_wire(wire, inputs, rules, rounding))

    warnings = []
    for output in operating:
        warnings += output_warnings(output, month)
        warnings += fallback_warnings(output, inputs)
    warnings += found(Fault.INCONSISTENT_CFMP, "CFMP", month, inputs.prices.inconsistent)
    return _settlement(month, outcomes, warnings, rules, rounding)


def _settlement(
    month: Month, outcomes: Iterable[Figures | Hold], warnings: Iterable[Finding], rules: Rules, rounding: Rounding
) -> Settlement:
    bills = []
    forwards = []
    plants = []
    zones = []
    wires = []
    holds = []
    for outcome in outcomes:
        match outcome:
            case Bill():
                bills.append(outcome)
            case ForwardStatement():
                forwards.append(outcome)
            case SpotStatement():
                plants.append(outcome)
            case ZoneStatement():
                zones.append(outcome)
            case WireStatement():
                wires.append(outcome)
            case Hold():
                holds.append(outcome)
            case _:
                assert_never(outcome)
    return Settlement(
        month=month,
        rules=rules.name,
        rounding=rounding.name,
        # A party's entries arrive in order of time, and sorting keeps that.
        bills=tuple(sorted(bills, key=attrgetter("site"))),
        plants=tuple(sorted(plants, key=attrgetter("plant"))),
        forwards=tuple(sorted(forwards, key=attrgetter("contract"))),
        holds=tuple(sorted(holds, key=attrgetter("party", "kind"))),
        warnings=tuple(sorted(warnings, key=attrgetter("subject", "fault"))),
        wires=tuple(wires),
        zones=tuple(zones),
    )


def _sites_and_forwards(
    inputs: MonthInputs, outputs: Mapping[str, Output], rules: Rules, rounding: Rounding
) -> Iterator[Bill | ForwardStatement | Hold]:
    terms = inputs.terms
    month = inputs.month
    contracts = defaultdict(list)
    for contract in sorted(terms.contracts, key=attrgetter("code")):
        contracts[contract.site].append(contract)
    unchanging = []
    for rows in rows_by_code(rows_in(terms.sites, month)).values():
        if len(rows) == 1:
            unchanging += rows
        else:
            yield from _changing_site(rows, contracts, outputs, inputs, rules, rounding)

    for group in group_by_rates(unchanging, terms.rates):
        rates = site_rates(group[0], month, terms.rates, terms.hours)
        items = line_items(rates, rules)
        for first in range(0, len(group), SITES_PER_BATCH):
            batch = group[first : first + SITES_PER_BATCH]
            flows = trace_flows(
                batch, contracts=contracts, outputs=outputs, rates=rates, inputs=inputs, rounding=rounding
            )
            bills = settle_sites(flows, items=items, rates=rates, inputs=inputs, rounding=rounding)
            yield from bills
            yield from _forwards(flows, bills, rates, inputs, rounding)


def _forwards(
    flows: Flows, bills: Sequence[Bill | Hold], rates: SiteRates, inputs: MonthInputs, rounding: Rounding
) -> list[ForwardStatement | Hold]:
    held = {bill.party for bill in bills if isinstance(bill, Hold)}
    assumed = {bill.site: bill.doubt.assumed for bill in bills if isinstance(bill, Bill) and bill.doubt.assumed}
    return settle_forwards(
        flows, held_sites=held, assumed_by_site=assumed, rates=rates, inputs=inputs, rounding=rounding
    )


def _changing_site(
    rows: Sequence[Site],
    contracts: Mapping[str, Sequence[Contract]],
    outputs: Mapping[str, Output],
    inputs: MonthInputs,
    rules: Rules,
    rounding: Rounding,
) -> list[Bill | ForwardStatement | Hold]:
    """A bill for each owner and distributor, and forward statements for each owner."""
    trace = partial(trace_rows, contracts=contracts, outputs=outputs, inputs=inputs, rounding=rounding)
    outcomes: list[Bill | ForwardStatement | Hold] = []
    for owned in grouped(rows, sides_of_owner):
        bills = []
        for billed in grouped(owned, sides_of_bill):
            flows, rates = trace(billed)
            bills += settle_sites(flows, items=line_items(rates, rules), rates=rates, inputs=inputs, rounding=rounding)
        flows, rates = trace(owned)
        outcomes += bills
        outcomes += _forwards(flows, bills, rates, inputs, rounding)
    return sorted(outcomes, key=lambda outcome: outcome.days.start or date.min)
