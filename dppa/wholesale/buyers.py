"""What the wholesale buyers pay for a month (art. 91–93)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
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
    ratios = _direct_ratios(metered, buyers, k)
    purchases = []
    for received in buyers:
        qm2 = [ratio * kwh for ratio, kwh in zip(ratios, received, strict=True)]
        purchases.append(_at_cfmp(qm2, cfmp))
    bought_kwh = sum(sum(purchase.kwh) for purchase in purchases)
    unrecovered = payments - sum(purchase.total for purchase in purchases)
    uplift = unrecovered / bought_kwh if bought_kwh else ZERO
    return [replace(purchase, uplift=uplift) for purchase in purchases]


def _direct_ratios(metered: Energy, buyers: Sequence[Energy], k: Sequence[Fraction]) -> list[Fraction]:
    """X2 in each interval: the plant's output after losses, over what all the buyers received."""
    received = [sum(energies) for energies in zip(*buyers, strict=True)]
    ratios = []
    for output_kwh, loss_factor, received_kwh in zip(metered, k, received, strict=True):
        if received_kwh:
            ratios.append(output_kwh / (loss_factor * received_kwh))
        else:
            ratios.append(ZERO)
    return ratios


def _at_cfmp(energy: Energy, cfmp: Sequence[Fraction]) -> Purchase:
    return Purchase(energy, [kwh * price for kwh, price in zip(energy, cfmp, strict=True)])
