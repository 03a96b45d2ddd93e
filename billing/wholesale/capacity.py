"""The year's capacity price, from tables."""

from collections.abc import Collection
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from billing.wholesale.result import Result
from dppa.language.messages import msg, some
from dppa.settlement.exact import rounded
from dppa.settlement.periods import Month
from dppa.sheets.bounded import CONTRACT_PRICE, QUANTITY, Range
from dppa.sheets.records import Record
from dppa.sheets.small_tables import Folder, Layout, exact, needed, refuse_unknown
from dppa.sheets.wholesale import LONG_ENERGY, interval_start, refuse_hourly
from dppa.wholesale.capacity import Candidate, best_new_entrant, capacity_prices, shortfall
from dppa.wholesale.market import Market
from dppa.wholesale.schedule import PUBLISHED_PLACES

CANDIDATES = Layout("candidates", "candidate fixed_price variable_price pricing_kwh")
SIMULATION = Layout("simulation", "candidate start kwh")
FORECAST = Layout("forecast", "start load_mw price")
LOAD = Range(3, Decimal(1), Decimal(10**6))


class _Costs(NamedTuple):
    fixed_price: Fraction
    variable_price: Fraction
    pricing_kwh: Fraction


class _Forecast(NamedTuple):
    load_mw: Fraction
    price: Fraction


def capacity_price(folder: Folder, market: Market) -> Result:
    def simulated(record: Record) -> tuple[tuple[str, datetime], Fraction]:
        key = (record.code("candidate"), interval_start(record, market))
        return key, exact(record, "kwh", QUANTITY)

    def expected(record: Record) -> tuple[datetime, _Forecast]:
        start = interval_start(record, market)
        return start, _Forecast(exact(record, "load_mw", LOAD), exact(record, "price", CONTRACT_PRICE))

    offers = folder.table(CANDIDATES, _costs)
    output = folder.table(SIMULATION, simulated)
    forecast = folder.table(FORECAST, expected)
    starts = sorted(forecast)
    refuse_hourly(starts, market, folder.place(FORECAST))
    if starts[0].year != starts[-1].year:
        raise folder.place(FORECAST).error(msg("it covers more than one year. Work out each year apart."))
    refuse_unknown((name for name, _ in output), folder.place(SIMULATION), offers, CANDIDATES)
    for _, start in output:
        needed(forecast, FORECAST, start)
    _warn_of_gaps(forecast, folder, market)
    candidates = [
        Candidate(
            name=name,
            fixed_price=costs.fixed_price,
            variable_price=costs.variable_price,
            pricing_kwh=costs.pricing_kwh,
            output_kwh=[needed(output, SIMULATION, (name, start)) for start in starts],
        )
        for name, costs in offers.items()
    ]
    entrant = best_new_entrant(candidates)
    if idle := [candidate.name for candidate in candidates if not any(candidate.output_kwh)]:
        problem = msg("the output of {names} is all 0, so it is left out of the ranking. Check it.", names=some(idle))
        folder.report.warnings.append(folder.place(SIMULATION).says(problem))
    spot = [forecast[start].price for start in starts]
    loads = []
    for _, in_month in groupby(starts, Month.of):
        loads.append([forecast[start].load_mw for start in in_month])
    found = capacity_prices(entrant, spot, loads, market)
    note = msg(
        "The best new entrant is {name}, at {price} VND/kWh. Its shortfall is {amount} VND.",
        name=entrant.name,
        price=rounded(entrant.price, 2),
        amount=rounded(shortfall(entrant, spot), 0),
    )
    folder.report.notes.append(note)
    rows = zip(starts, (rounded(price, PUBLISHED_PLACES) for price in found), strict=True)
    return Result(("start", "can"), list(rows))


def _costs(record: Record) -> tuple[str, _Costs]:
    return record.code("candidate"), _Costs(
        fixed_price=exact(record, "fixed_price", CONTRACT_PRICE),
        variable_price=exact(record, "variable_price", CONTRACT_PRICE),
        pricing_kwh=exact(record, "pricing_kwh", LONG_ENERGY),
    )


def _warn_of_gaps(starts: Collection[datetime], folder: Folder, market: Market) -> None:
    """A warning only, so that the method can be tried on a few intervals."""
    first = datetime(min(starts).year, 1, 1)
    step = timedelta(minutes=market.minutes)
    year = [first + step * n for n in range((first.replace(year=first.year + 1) - first) // step)]
    if gaps := [start for start in year if start not in starts]:
        problem = msg(
            "it lacks {count} of the year's {all} intervals, the first at {moment}. The rest are taken as the whole "
            "year, so this CAN is only a trial. Give every interval, repeating a typical day through its month.",
            count=Decimal(len(gaps)),
            all=Decimal(len(year)),
            moment=gaps[0],
        )
        folder.report.warnings.append(folder.place(FORECAST).says(problem))
