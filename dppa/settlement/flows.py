"""Energy in each half-hour, from plants' output through shares to sites, for many sites at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dppa.settlement.exact import FACTOR_UNIT, SHARE_PLACES, WHOLE_SHARE, Integers, multiply_divide, scaled
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.metered import Metered, metered, metered_rows
from dppa.settlement.parties import Contract, Site
from dppa.settlement.periods import Mask
from dppa.settlement.plants import Output
from dppa.settlement.rules import Rounding
from dppa.settlement.site_rates import SiteRates, rates_of_rows


@dataclass(frozen=True, eq=False)
class Link:
    """A contract that is live at some time in the month."""

    contract: Contract
    output: Output
    site_row: int
    live: Mask
    shares: Integers | int  # scaled, and 0 where the contract is not live; one number if it is the same all month

    @property
    def share(self) -> Integers:
        return np.broadcast_to(self.shares, self.live.shape)


@dataclass(frozen=True, eq=False)
class Flows:
    """Matrices with a column for each half-hour, and a row for each site or each link."""

    sites: Sequence[Site]
    loads: Sequence[Metered]
    links: Sequence[Link]  # by site, then by contract code
    link_rows: Sequence[range]  # each site's links
    live: Mask  # by site
    consumed_wh: Integers  # by site
    delivered_wh: Integers  # by link: Q_m
    delivered_through_wh: Integers  # by link: Q_m of this contract and the site's earlier ones
    available_wh: Integers  # by site: Σ Q_m

    @cached_property
    def matched_wh(self) -> Integers:
        """Energy bought at the market price. Nothing carries over between intervals (art. 16.1)."""
        return np.minimum(self.consumed_wh, self.available_wh)

    def rows_of(self, site_row: int) -> list[Site]:
        """The dated rows that one site's load is the sum of."""
        return [row for row in self.loads[site_row].rows if isinstance(row, Site)] or [self.sites[site_row]]

    def matched_part_wh(self, row: int) -> Integers:
        """One contract's part of its site's matched energy. Cutting running totals makes the parts add up."""
        site_row = self.links[row].site_row
        matched = self.matched_wh[site_row]
        if len(self.link_rows[site_row]) == 1:
            return matched
        total = np.maximum(self.available_wh[site_row], 1)
        through = self.delivered_through_wh[row]
        before = through - self.delivered_wh[row]
        return multiply_divide(matched, through, total) - multiply_divide(matched, before, total)


def trace_flows(
    sites: Sequence[Site],
    *,
    contracts: Mapping[str, Sequence[Contract]],
    outputs: Mapping[str, Output],
    rates: SiteRates,
    inputs: MonthInputs,
    rounding: Rounding,
    loads: Sequence[Metered] | None = None,
) -> Flows:
    """For sites that share `rates`. `contracts` lists each site's in the order of their codes.

    A site with several rows is given by its last, with the load of them all.
    """
    month = inputs.month
    if loads is None:
        loads = [metered(site, inputs, rounding) for site in sites]
    links: list[Link] = []
    link_rows = []
    for row, (site, load) in enumerate(zip(sites, loads, strict=True)):
        first = len(links)
        trading = month.without(load.active, inputs.suspended(site.code, site.kind))
        for contract in contracts.get(site.code, ()):
            link = _link(contract, outputs[contract.plant], row, trading, inputs)
            if month.count(link.live):
                links.append(link)
        link_rows.append(range(first, len(links)))

    consumed = np.array([load.wh for load in loads])
    k = inputs.prices.k.filled(FACTOR_UNIT)
    delivered = rounding.allocation(_delivered_wh(links, k=k, kpp=rates.kpp))
    if all(len(rows) == 1 for rows in link_rows):  # There is nothing to add up.
        live = np.array([link.live for link in links])
        return Flows(sites, loads, links, link_rows, live, consumed, delivered, delivered, delivered)
    available = np.zeros_like(consumed)
    through = np.empty_like(delivered)
    live = np.zeros(consumed.shape, dtype=bool)
    for row, link in enumerate(links):
        available[link.site_row] += delivered[row]
        through[row] = available[link.site_row]
        live[link.site_row] |= link.live
    return Flows(sites, loads, links, link_rows, live, consumed, delivered, through, available)


def trace_rows(
    rows: Sequence[Site],
    *,
    contracts: Mapping[str, Sequence[Contract]],
    outputs: Mapping[str, Output],
    inputs: MonthInputs,
    rounding: Rounding,
) -> tuple[Flows, SiteRates]:
    """For some rows of one site, as one."""
    rates = rates_of_rows(rows, inputs.month, inputs.terms.rates, inputs.terms.hours)
    load = metered_rows(rows, inputs, rounding)
    flows = trace_flows(
        rows[-1:], loads=[load], contracts=contracts, outputs=outputs, rates=rates, inputs=inputs, rounding=rounding
    )
    return flows, rates


def _link(contract: Contract, output: Output, site_row: int, site_trading: Mask, inputs: MonthInputs) -> Link:
    month = inputs.month
    periods = contract.periods
    if len(periods) == 1 and periods[0].days.covers(month) and site_trading is output.trading is month.always:
        return Link(contract, output, site_row, month.always, scaled(periods[0].share_percent, SHARE_PLACES))
    share = np.zeros(month.intervals, dtype=np.int64)
    dated = np.zeros(month.intervals, dtype=bool)
    for period in periods:
        days = month.between(period.days.start, period.days.end)
        share[days] = scaled(period.share_percent, SHARE_PLACES)
        dated[days] = True
    live = dated & site_trading & output.trading
    return Link(contract, output, site_row, live, share * live)


def _delivered_wh(links: Sequence[Link], *, k: Integers, kpp: Integers) -> Integers:
    """Q_m = Q × δ / (k × K_PP), cut down to the Wh (art. 16.1, 20.3)."""
    if not links:
        return np.zeros((0, len(k)), dtype=np.int64)
    output = np.array([link.output.wh for link in links])
    if all(isinstance(link.shares, int) for link in links):  # One column serves the whole month.
        shares = np.array([[link.shares] for link in links])
    else:
        shares = np.array([link.share for link in links])
    return multiply_divide(output, shares * (FACTOR_UNIT**2 // WHOLE_SHARE), k * kpp)
