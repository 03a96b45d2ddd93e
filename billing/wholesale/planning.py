"""The year's capacity price, and a month's contract quantities, from tables."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

from dppa.language.messages import InputError, msg
from dppa.settlement.exact import WH_PER_KWH, kwh, rounded
from dppa.settlement.periods import Month
from dppa.sheets.bounded import CONTRACT_PRICE, QUANTITY, Range
from dppa.sheets.records import Record
from dppa.sheets.small_tables import Folder, exact, moment, needed
from dppa.wholesale.capacity import Candidate, best_new_entrant, capacity_prices, shortfall
from dppa.wholesale.market import ZERO, Market
from dppa.wholesale.quantities import limited, spread, whole_parts
from dppa.wholesale.schedule import PUBLISHED_PLACES

LONG_ENERGY, LOAD = Range(3, Decimal(0), Decimal(10**12)), Range(3, Decimal(1), Decimal(10**6))


def capacity_rows(folder: Folder, market: Market) -> Iterator[tuple[datetime, Decimal]]:
    prices = ("fixed_price", "variable_price")
    offers = folder.table(
        "candidates",
        "candidate fixed_price variable_price pricing_kwh",
        "",
        lambda r: (
            r.code("candidate"),
            (*(exact(r, name, CONTRACT_PRICE) for name in prices), exact(r, "pricing_kwh", LONG_ENERGY)),
        ),
    )
    output = folder.table(
        "simulation", "candidate start kwh", "", lambda r: ((r.code("candidate"), moment(r)), exact(r, "kwh", QUANTITY))
    )
    forecast = folder.table(
        "forecast",
        "start load_mw price",
        "",
        lambda r: (moment(r), (exact(r, "load_mw", LOAD), exact(r, "price", CONTRACT_PRICE))),
    )
    starts = sorted(forecast)
    for _, start in output:
        needed(forecast, "forecast", start)
    entrant = best_new_entrant(
        [
            Candidate(
                name=name,
                fixed_price=fixed,
                variable_price=variable,
                pricing_kwh=energy,
                output_kwh=[needed(output, "simulation", (name, start)) for start in starts],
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
    return zip(starts, (rounded(price, PUBLISHED_PLACES) for price in found), strict=True)


def schedule_rows(folder: Folder) -> Iterator[tuple[str, datetime, Decimal]]:
    """In whole Wh that add up to each month's total."""

    def limit(record: Record, name: str) -> Fraction | None:
        return exact(record, name, QUANTITY) if record.has(name) else None

    totals = folder.table(
        "totals",
        "contract month kwh",
        "least_kwh most_kwh",
        lambda r: (
            (r.code("contract"), r.month("month")),
            (exact(r, "kwh", LONG_ENERGY), limit(r, "least_kwh"), limit(r, "most_kwh")),
        ),
    )
    profile = folder.table("profile", "start value", "", lambda r: (moment(r), exact(r, "value", QUANTITY)))
    for (contract, month), (total, least, most) in sorted(totals.items()):
        starts = [month.start_of(n) for n in range(month.intervals)]
        weights = [needed(profile, "profile", start) for start in starts]
        if total and not any(weights):
            folder.report.warnings.append(
                msg(
                    "The profile of {month} is all 0, so {contract} gets none of its total.",
                    month=month,
                    contract=contract,
                )
            )
        try:
            parts = limited(spread(total, weights), [total if most is None else most] * len(starts), least or ZERO)
        except InputError as error:
            raise InputError(msg("{place}: {text}", place=[contract, month], text=error.problems[0])) from None
        yield from (
            (contract, start, kwh(wh))
            for start, wh in zip(starts, whole_parts([part * WH_PER_KWH for part in parts]), strict=True)
        )
