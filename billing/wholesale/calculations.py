"""The market's calculations. Each turns tables into a table and stores nothing, from a command, a page or the API."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from django.conf import settings

from billing.wholesale import bid_caps, capacity, contract_quantities, final_bids, settling, settling_tables
from billing.wholesale.result import Result
from billing.wholesale.statements import market_statements
from dppa.language.messages import Message, msg
from dppa.sheets.small_tables import Folder, Layout
from dppa.sheets.wholesale import MARKET_TABLES, PRICE_HEADINGS, price_row
from dppa.wholesale.market import Market


@dataclass(frozen=True)
class Calculation:
    name: str
    title: Message
    purpose: Message
    tables: Sequence[Layout]
    work: Callable[[Folder, Market], Result]

    def run(self, folder: Folder) -> Result:
        return self.work(folder, configured_market())


def configured_market() -> Market:
    return Market(settings.DPPA_MARKET_MINUTES, settings.DPPA_BID_BANDS)


def _prices(folder: Folder, market: Market) -> Result:
    return Result(PRICE_HEADINGS, [price_row(interval) for interval in settling.priced(folder, market)[1]])


_IN_ORDER = (
    Calculation(
        "bid-caps",
        msg("Bid caps"),
        msg("Works out each unit's bid cap, and the limit on the market cap"),
        (bid_caps.THERMAL, bid_caps.HYDRO),
        bid_caps.bid_caps,
    ),
    Calculation(
        "final-bids",
        msg("Bids in force"),
        msg("Checks the bids that were received, and puts default bids in place of missing or invalid ones"),
        (final_bids.OFFERS, final_bids.UNITS, final_bids.DEFAULTS),
        final_bids.final_bids,
    ),
    Calculation(
        "capacity-price",
        msg("Capacity price"),
        msg("Works out a year's CAN from the best new entrant"),
        (capacity.CANDIDATES, capacity.SIMULATION, capacity.FORECAST),
        capacity.capacity_price,
    ),
    Calculation(
        "market-prices",
        msg("Spot prices"),
        msg("Works out SMP, k, FMP and CFMP from bids and system data"),
        MARKET_TABLES,
        _prices,
    ),
    Calculation(
        "contract-quantities",
        msg("Yearly and monthly quantities"),
        msg("Works out plants' contract quantities for a year and its months"),
        (contract_quantities.PLANTS, contract_quantities.PLAN, contract_quantities.MOVES),
        contract_quantities.monthly_quantities,
    ),
    Calculation(
        "spread",
        msg("Schedule from a monthly total"),
        msg("Spreads monthly totals over a profile, as a schedule for a forward contract"),
        (contract_quantities.TOTALS, contract_quantities.PROFILE),
        contract_quantities.interval_quantities,
    ),
    Calculation(
        "market-statements",
        msg("Market statements"),
        msg("Settles the market's plants and buyers, with daily and monthly statements"),
        (*MARKET_TABLES, *settling_tables.TABLES),
        market_statements,
    ),
)
CALCULATIONS = {calculation.name: calculation for calculation in _IN_ORDER}
