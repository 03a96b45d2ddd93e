"""The one entry to the arithmetic."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from operator import attrgetter

from dppa.settlement.bills import settle_sites
from dppa.settlement.findings import Fault, found
from dppa.settlement.flows import trace_flows
from dppa.settlement.forwards import settle_forwards
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.line_items import line_items
from dppa.settlement.plants import Output, output_warnings, plant_output, spot_statement
from dppa.settlement.results import Bill, ForwardStatement, Hold, Settlement, SpotStatement
from dppa.settlement.rules import DECREE_57, WH, Rounding, Rules
from dppa.settlement.site_rates import group_by_rates, site_rates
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
    month = inputs.month
    outputs = {plant.code: plant_output(plant, inputs, rounding) for plant in inputs.terms.plants}
    operating = [output for output in outputs.values() if plants and output.metered.active.any()]
    outcomes = [
        *(spot_statement(output, inputs) for output in operating),
        *_sites_and_forwards(inputs, outputs, rules, rounding),
    ]
    zones = list(settle_zones(inputs, outcomes, rounding))
    outcomes += [outcome for outcome in zones if isinstance(outcome, Hold)]
    live = [wire for wire in inputs.terms.wires if wire.days.overlap(month.days)]
    wires = [settle_wire(wire, inputs, rules, rounding) for wire in live]
    outcomes += [outcome for outcome in wires if isinstance(outcome, Hold)]
    warnings = [warning for output in operating for warning in output_warnings(output, month)]
    warnings += found(Fault.INCONSISTENT_CFMP, "CFMP", month, inputs.prices.inconsistent)
    return Settlement(
        month=month,
        rules=rules.name,
        rounding=rounding.name,
        bills=tuple(sorted((o for o in outcomes if isinstance(o, Bill)), key=attrgetter("site"))),
        plants=tuple(sorted((o for o in outcomes if isinstance(o, SpotStatement)), key=attrgetter("plant"))),
        forwards=tuple(sorted((o for o in outcomes if isinstance(o, ForwardStatement)), key=attrgetter("contract"))),
        holds=tuple(sorted((o for o in outcomes if isinstance(o, Hold)), key=attrgetter("party", "kind"))),
        warnings=tuple(sorted(warnings, key=attrgetter("subject", "fault"))),
        wires=tuple(outcome for outcome in wires if not isinstance(outcome, Hold)),
        zones=tuple(outcome for outcome in zones if not isinstance(outcome, Hold)),
    )


def _sites_and_forwards(
    inputs: MonthInputs, outputs: Mapping[str, Output], rules: Rules, rounding: Rounding
) -> Iterator[Bill | ForwardStatement | Hold]:
    terms, month = inputs.terms, inputs.month
    contracts = defaultdict(list)
    for contract in sorted(terms.contracts, key=attrgetter("code")):
        contracts[contract.site].append(contract)
    supplied = [site for site in terms.sites if site.days.covers(month) or site.days.overlap(month.days)]
    for group in group_by_rates(supplied, terms.rates):
        rates = site_rates(group[0], month, terms.rates, terms.hours)
        items = line_items(rates, rules)
        for first in range(0, len(group), SITES_PER_BATCH):
            batch = group[first : first + SITES_PER_BATCH]
            flows = trace_flows(
                batch, contracts=contracts, outputs=outputs, rates=rates, inputs=inputs, rounding=rounding
            )
            bills = settle_sites(flows, items=items, rates=rates, inputs=inputs, rounding=rounding)
            held = {outcome.party for outcome in bills if isinstance(outcome, Hold)}
            yield from bills
            yield from settle_forwards(flows, held_sites=held, rates=rates, inputs=inputs, rounding=rounding)
