"""What the wholesale buyers pay for a month (art. 91–93)."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from dppa.wholesale.market import ZERO

Energy = Sequence[Fraction]  # kWh in each interval


@dataclass(frozen=True)
class Purchase:
    """One buyer's energy from one source, and its cost at CFMP, interval by interval."""

    kwh: Energy
    cost: Sequence[Fraction]
    uplift: Fraction = ZERO  # VND/kWh

    @property
    def total(self) -> Fraction:
        return sum(self.cost, ZERO) + self.uplift * sum(self.kwh)


def allocated_ratio(contract_kwh: Fraction, forecast_kwh: Fraction) -> Fraction:
    """X1, from the annual plan's figures for the month."""
    return contract_kwh / forecast_kwh


def from_allocated_plants(ratio: Fraction, energy: Energy, cfmp: Sequence[Fraction]) -> Purchase:
    return _at_cfmp([ratio * kwh for kwh in energy], cfmp)


def from_direct_plant(
    metered: Energy, payments: Fraction, buyers: Sequence[Energy], k: Sequence[Fraction], cfmp: Sequence[Fraction]
) -> list[Purchase]:
    """`payments` is the plant's Rg + Rcan, which the uplift recovers. With no energy at all, the uplift is 0."""
    totals = [sum(energies) for energies in zip(*buyers, strict=True)]
    ratios = [kwh / (loss * total) if total else ZERO for kwh, loss, total in zip(metered, k, totals, strict=True)]
    bought = [_at_cfmp([x2 * kwh for x2, kwh in zip(ratios, energy, strict=True)], cfmp) for energy in buyers]
    energy = sum(sum(purchase.kwh) for purchase in bought)
    uplift = (payments - sum(purchase.total for purchase in bought)) / energy if energy else ZERO
    return [Purchase(purchase.kwh, purchase.cost, uplift) for purchase in bought]


def _at_cfmp(energy: Energy, cfmp: Sequence[Fraction]) -> Purchase:
    return Purchase(energy, [kwh * price for kwh, price in zip(energy, cfmp, strict=True)])
