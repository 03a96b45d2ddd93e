"""The half-hours behind one bill or statement, recomputed by the engine's own steps.

Each covers all of a party's rows in the input. For one owner's document, narrow that with `between` first.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter

from dppa.settlement.exact import Integers
from dppa.settlement.flows import Flows, trace_rows
from dppa.settlement.forwards import committed
from dppa.settlement.history import rows_by_code, rows_in
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.line_items import LineItem, Usage, line_items
from dppa.settlement.parties import Site
from dppa.settlement.periods import Mask
from dppa.settlement.plants import output_of
from dppa.settlement.rules import Rounding, Rules
from dppa.settlement.site_rates import SiteRates
from dppa.settlement.wires import WireDetail, wire_detail


@dataclass(frozen=True, eq=False)
class Traded:
    """A plant's sales, or a forward contract's committed quantity with its price."""

    where: Mask
    wh: Integers
    prices: Integers | None = None


def bill_detail(
    inputs: MonthInputs, site: str, rules: Rules, rounding: Rounding
) -> tuple[Flows, dict[LineItem, Usage]]:
    flows, rates = _flows(inputs.under(rules), site, rounding)
    return flows, line_items(rates, rules)


def spot_detail(inputs: MonthInputs, plant: str, rounding: Rounding) -> Traded:
    output = output_of(rows_by_code(inputs.terms.plants)[plant], inputs, rounding)
    return Traded(output.trading, output.wh)


def forward_detail(inputs: MonthInputs, site: str, contract: str, rounding: Rounding) -> Traded:
    flows, _ = _flows(inputs, site, rounding)
    row = [link.contract.code for link in flows.links].index(contract)
    quantities, prices = committed(flows, inputs, rounding)
    return Traded(flows.links[row].live, quantities[row], prices[row])


def sold_over_wire(inputs: MonthInputs, code: str, rules: Rules, rounding: Rounding) -> WireDetail:
    wire = next(wire for wire in inputs.terms.wires if wire.code == code)
    return wire_detail(wire, inputs, rules, rounding)


def site_flows(rows: Sequence[Site], inputs: MonthInputs, rounding: Rounding) -> tuple[Flows, SiteRates]:
    """For some rows of one site."""
    terms = inputs.terms
    code = rows[-1].code
    contracts = sorted((contract for contract in terms.contracts if contract.site == code), key=attrgetter("code"))
    plants = rows_by_code(terms.plants)
    outputs = {contract.plant: output_of(plants[contract.plant], inputs, rounding) for contract in contracts}
    return trace_rows(rows, contracts={code: contracts}, outputs=outputs, inputs=inputs, rounding=rounding)


def _flows(inputs: MonthInputs, code: str, rounding: Rounding) -> tuple[Flows, SiteRates]:
    rows = rows_by_code(inputs.terms.sites)[code]
    return site_flows(rows_in(rows, inputs.month) or rows[-1:], inputs, rounding)
