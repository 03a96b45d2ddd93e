"""The year's capacity price, from tables."""

from decimal import Decimal
from itertools import groupby

from billing.wholesale.result import Result
from dppa.language.messages import msg
from dppa.settlement.exact import rounded
from dppa.settlement.periods import Month
from dppa.sheets.bounded import CONTRACT_PRICE, QUANTITY, Range
from dppa.sheets.grid import Place
from dppa.sheets.small_tables import Folder, Layout, exact, needed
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
    refuse_hourly(starts, market, Place(FORECAST.name))
    if starts[0].year != starts[-1].year:
        raise Place(FORECAST.name).error(msg("it covers more than one year. Work out each year apart."))
    for name, start in output:
        needed(offers, CANDIDATES, name)
        needed(forecast, FORECAST, start)
    entrant = best_new_entrant(
        [
            Candidate(
                name=name,
                fixed_price=fixed,
                variable_price=variable,
                pricing_kwh=energy,
                output_kwh=[needed(output, SIMULATION, (name, start)) for start in starts],
            )
            for name, (fixed, variable, energy) in offers.items()
        ]
    )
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
    if len(starts) * market.hours < 365 * 24:
        folder.report.warnings.append(msg("The forecast covers less than a year, and is taken as the whole of one."))
    rows = zip(starts, (rounded(price, PUBLISHED_PLACES) for price in found), strict=True)
    return Result(("start", "can"), list(rows))
