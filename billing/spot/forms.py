"""The market's summary and detail rows. A DPPA plant is paid FMP on its output, so Rbp, Rcon and Rdu do not arise."""

from collections.abc import Sequence
from dataclasses import dataclass

from dppa.settlement.detail import spot_detail
from dppa.settlement.exact import DONG, nearest
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.rules import Rounding

HalfHour = list[int | None]  # Wh sold, then scaled SMP, CAN and FMP


@dataclass(frozen=True)
class Sums:
    """`unsplit` is revenue for which only FMP is known, not its two parts."""

    wh: int
    rsmp: int
    rcan: int
    unsplit: int
    total: int

    @property
    def rounding(self) -> int:
        return self.total - self.rsmp - self.rcan - self.unsplit


def half_hours(inputs: MonthInputs, plant: str, rounding: Rounding) -> list[HalfHour]:
    sold, prices = spot_detail(inputs, plant, rounding), inputs.prices
    return [
        [int(wh), prices.smp.at(n), prices.can.at(n), prices.fmp.at(n)] for n, wh in enumerate(sold.wh * sold.where)
    ]


def sums(rows: Sequence[HalfHour]) -> Sums:
    """Each sum is exact, and rounded once. A half-hour with no price has no sales."""
    energy = rsmp = rcan = unsplit = 0
    for wh, smp, can, fmp in rows:
        energy += wh or 0
        if not wh or fmp is None:
            continue
        if smp is not None and can is not None and smp + can == fmp:
            rsmp += wh * smp
            rcan += wh * can
        else:
            unsplit += wh * fmp
    return Sums(
        wh=energy,
        rsmp=nearest(rsmp, DONG),
        rcan=nearest(rcan, DONG),
        unsplit=nearest(unsplit, DONG),
        total=nearest(rsmp + rcan + unsplit, DONG),
    )
