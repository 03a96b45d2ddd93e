"""The capacity price CAN, from the best new entrant (art. 24–26). The circular's formulas are partly reconstructed."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from dppa.language.messages import InputError, msg
from dppa.settlement.exact import rounded
from dppa.wholesale.market import ZERO, Market


@dataclass(frozen=True, kw_only=True)
class Candidate:
    name: str
    fixed_price: Fraction
    variable_price: Fraction
    pricing_kwh: Fraction  # the yearly energy on which its contract is priced
    output_kwh: Sequence[Fraction]  # simulated, in every interval of the year

    @cached_property
    def price(self) -> Fraction:
        return self.fixed_price * self.pricing_kwh / sum(self.output_kwh) + self.variable_price


def best_new_entrant(candidates: Sequence[Candidate]) -> Candidate:
    running = [candidate for candidate in candidates if any(candidate.output_kwh)]
    if not running:
        raise InputError(msg("No candidate has any simulated output. Check the simulation."))
    return min(running, key=lambda candidate: candidate.price)


def shortfall(entrant: Candidate, forecast_prices: Sequence[Fraction]) -> Fraction:
    return sum(
        (kwh * (entrant.price - price) for kwh, price in zip(entrant.output_kwh, forecast_prices, strict=True)), ZERO
    )


def capacity_prices(
    entrant: Candidate, forecast_prices: Sequence[Fraction], loads: Sequence[Sequence[Fraction]], market: Market
) -> list[Fraction]:
    """`loads` has each month's forecast load, interval by interval."""
    yearly = shortfall(entrant, forecast_prices)
    if yearly < 0:
        problem = msg(
            "At the forecast prices {name} earns {amount} VND over its cost, so CAN would be negative. "
            "Take it out of candidates and simulation to try the next one, or forecast under a lower market cap.",
            name=entrant.name,
            amount=rounded(-yearly, 0),
        )
        raise InputError(problem)
    average_kw = sum(entrant.output_kwh) / market.hours / len(entrant.output_kwh)
    peaks = sum(max(month) for month in loads)
    prices = []
    for month in loads:
        monthly = yearly * max(month) / peaks  # The months share the shortfall by their peak loads.
        per_load = monthly / (average_kw * sum(month) * market.hours)
        prices += [per_load * load for load in month]
    return prices
