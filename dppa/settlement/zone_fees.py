"""The fee for a zone's network: an agreed rate, or the gap between two tariffs (art. 23.2.b, 23.3.c, 8a.2.b)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

from dppa.settlement.assuming import Assumed, assumed_in
from dppa.settlement.exact import amount_at
from dppa.settlement.findings import Fault, Finding, found
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.metered import Metered
from dppa.settlement.parties import Site, Tariffed, ZoneCustomer
from dppa.settlement.periods import Mask
from dppa.settlement.rates import RETAIL_RATES, Band, Rate
from dppa.settlement.results import GapLine
from dppa.settlement.site_rates import SiteRates, Timeline, rates_of_rows


@dataclass(frozen=True)
class Fee:
    amount: int
    lines: Sequence[GapLine] = ()
    faults: Sequence[Finding] = ()
    assumed: Sequence[Assumed] = ()


def network_fee(customer: ZoneCustomer, load: Metered, rows: Sequence[Site], inputs: MonthInputs) -> Fee:
    """`rows` are those of the supply's site, or stand for its wire."""
    if not customer.gap:
        return Fee(amount_at(int(load.wh.sum()), customer.fee))

    retail = _rates(customer.gap.customer, rows, inputs)
    wholesale = _rates(customer.gap.retailer, rows, inputs)
    lines: list[GapLine] = []
    faults: list[Finding] = []
    assumed: list[Assumed] = []
    for band, name in RETAIL_RATES.items():
        where = load.active & retail.bands[band]
        sides = (retail.timelines[name], wholesale.timelines[name])
        for fault, side in zip((Fault.MISSING_RATE, Fault.MISSING_WHOLESALE), sides, strict=True):
            if (side.missing & where).any():
                faults += found(fault, name.value, inputs.month, side.missing & load.active)
        assumed += assumed_in(sides, where)
        lines += _lines(band, load, where, *sides)
    return Fee(sum(line.amount for line in lines), lines, faults, assumed)


def _rates(stated: Tariffed | None, rows: Sequence[Site], inputs: MonthInputs) -> SiteRates:
    """A side that has no site takes none of the site's own rates, but the same hours."""
    if stated:
        rows = [replace(row, code="", **vars(stated)) for row in rows]
    return rates_of_rows(rows, inputs.month, inputs.terms.rates, inputs.terms.hours)


def _lines(band: Band, load: Metered, where: Mask, retail: Timeline, wholesale: Timeline) -> list[GapLine]:
    """One for each pair of prices."""
    energy: dict[tuple[Rate, Rate], int] = {}
    first_pairs: dict[object, tuple[Rate, Rate]] = {}
    for (selling, sells), (buying, buys) in product(retail.pieces(), wholesale.pieces()):
        both = where & sells & buys
        if both.any():
            pair = first_pairs.setdefault((selling.value, buying.value), (selling, buying))
            energy[pair] = energy.get(pair, 0) + int(load.wh[both].sum())
    return [
        GapLine(
            band=band,
            energy_wh=wh,
            retail=selling.value,
            wholesale=buying.value,
            amount=amount_at(wh, selling.value - buying.value),
            sources=tuple(dict.fromkeys((selling.source, buying.source))),
        )
        for (selling, buying), wh in energy.items()
    ]
