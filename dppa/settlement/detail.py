"""The half-hours behind one bill or statement, recomputed by the engine's own steps."""

from dataclasses import dataclass
from operator import attrgetter

from dppa.settlement.exact import Integers
from dppa.settlement.flows import Flows, trace_flows
from dppa.settlement.forwards import committed
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.line_items import LineItem, Usage, line_items
from dppa.settlement.periods import Mask
from dppa.settlement.plants import plant_output
from dppa.settlement.rules import Rounding, Rules
from dppa.settlement.site_rates import SiteRates, site_rates


@dataclass(frozen=True, eq=False)
class Traded:
    """A plant's sales, or a forward contract's committed quantity with its price."""

    where: Mask
    wh: Integers
    prices: Integers | None = None


def bill_detail(
    inputs: MonthInputs, site: str, rules: Rules, rounding: Rounding
) -> tuple[Flows, dict[LineItem, Usage]]:
    flows, rates = _flows(inputs, site, rounding)
    return flows, line_items(rates, rules)


def spot_detail(inputs: MonthInputs, plant: str, rounding: Rounding) -> Traded:
    output = plant_output(next(p for p in inputs.terms.plants if p.code == plant), inputs, rounding)
    return Traded(output.trading, output.wh)


def forward_detail(inputs: MonthInputs, site: str, contract: str, rounding: Rounding) -> Traded:
    flows, _ = _flows(inputs, site, rounding)
    row = [link.contract.code for link in flows.links].index(contract)
    quantities, prices = committed(flows, inputs, rounding)
    return Traded(flows.links[row].live, quantities[row], prices[row])


def _flows(inputs: MonthInputs, code: str, rounding: Rounding) -> tuple[Flows, SiteRates]:
    terms = inputs.terms
    site = next(site for site in terms.sites if site.code == code)
    contracts = sorted((contract for contract in terms.contracts if contract.site == code), key=attrgetter("code"))
    drawn = {contract.plant for contract in contracts}
    outputs = {plant.code: plant_output(plant, inputs, rounding) for plant in terms.plants if plant.code in drawn}
    rates = site_rates(site, inputs.month, terms.rates, terms.hours)
    flows = trace_flows(
        [site], contracts={code: contracts}, outputs=outputs, rates=rates, inputs=inputs, rounding=rounding
    )
    return flows, rates
