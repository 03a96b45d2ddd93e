"""The year's capacity price, from tables."""

from collections.abc import Collection
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import groupby

from billing.wholesale.result import Result
from dppa.language.messages import msg, some
from dppa.settlement.exact import rounded
from dppa.settlement.periods import Month
from dppa.sheets.bounded import CONTRACT_PRICE, QUANTITY, Range
from dppa.sheets.small_tables import Folder, Layout, exact, needed, refuse_unknown
from dppa.sheets.wholesale import LONG_ENERGY, interval_start, refuse_hourly
from dppa.wholesale.capacity import Candidate, best_new_entrant, capacity_prices, shortfall
from dppa.wholesale.market import Market
from dppa.wholesale.schedule import PUBLISHED_PLACES

CANDIDATES = Layout("candidates", "candidate fixed_price variable_price pricing_kwh")
SIMULATION, FORECAST = Layout("simulation", "candidate start kwh"), Layout("forecast", "start load_mw price")
LOAD = Range(3, Decimal(1), Decimal(10**6))


def capacity_price(folder: Folder, market: Market) -> Result:
    prices = ("fixed_price", "variable_price")
    offers = folder.table(
        CANDIDATES,
        lambda r: (
            r.code("candidate"),
            (*(exact(r, name, CONTRACT_PRICE) for name in prices), exact(r, "pricing_kwh", LONG_ENERGY)),
        ),
    )
    output = folder.table(
        SIMULATION, lambda r: ((r.code("candidate"), interval_start(r, market)), exact(r, "kwh", QUANTITY))
    )
    forecast = folder.table(
        FORECAST, lambda r: (interval_start(r, market), (exact(r, "load_mw", LOAD), exact(r, "price", CONTRACT_PRICE)))
    )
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
            fixed_price=fixed,
            variable_price=variable,
            pricing_kwh=energy,
            output_kwh=[needed(output, SIMULATION, (name, start)) for start in starts],
        )
        for name, (fixed, variable, energy) in offers.items()
    ]
    entrant = best_new_entrant(candidates)
    if idle := [candidate.name for candidate in candidates if not any(candidate.output_kwh)]:
        problem = msg("the output of {names} is all 0, so it is left out of the ranking. Check it.", names=some(idle))
        folder.report.warnings.append(folder.place(SIMULATION).says(problem))
    spot, loads = (
        [forecast[start][1] for start in starts],
        [[forecast[s][0] for s in month] for _, month in groupby(starts, Month.of)],
    )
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


def _warn_of_gaps(starts: Collection[datetime], folder: Folder, market: Market) -> None:
    """A warning only, so that the method can be tried on a few intervals."""
    first, step = datetime(min(starts).year, 1, 1), timedelta(minutes=market.minutes)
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
