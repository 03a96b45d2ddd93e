"""A made-up national month, as the files of a case."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
import xlsxwriter

from billing.demo.cases import price_rows, write_tables
from billing.demo.profiles import factory_kwh, solar_kwh, wind_kwh
from dppa.accounts.organisations import POWER_CORPORATIONS
from dppa.settlement.exact import Integers
from dppa.settlement.periods import Month

MONTH = Month(2025, 7)
SITES, SITES_PER_PLANT = 7700, 38.5
QUANTITIES = ("matched", "delivered", "generated", "250")


def plant_count(sites: int) -> int:
    return max(round(sites / SITES_PER_PLANT), 1)


def site_code(number: int) -> str:
    return f"S{number:05}"


def meter_code(number: int) -> str:
    return f"PE{number:09}"


def tables(sites: int, month: Month) -> dict[str, list[tuple[object, ...]]]:
    """Each site has one meter and one contract. Every tenth is at 110 kV."""
    plants, distributors = plant_count(sites), list(POWER_CORPORATIONS)
    return {
        "plants": [
            ("code", "name", "technology", "capacity_mw", "meters"),
            *((f"P{n:04}", f"Made-up plant {n}", ("solar", "wind")[n % 2], 200, f"G{n:04}") for n in range(plants)),
        ],
        "sites": [
            ("code", "name", "distributor", "purpose", "voltage_kv", "meters"),
            *(
                (
                    site_code(n),
                    f"Made-up site {n}",
                    distributors[n % 5],
                    "manufacturing",
                    22 if n % 10 else 110,
                    meter_code(n),
                )
                for n in range(sites)
            ),
        ],
        "contracts": [
            ("code", "plant", "site", "share_percent", "price", "quantity"),
            *(
                (f"F{n:05}", f"P{n % plants:04}", site_code(n), 1 + n % 97 / 100, 1100 + n % 500, QUANTITIES[n % 4])
                for n in range(sites)
            ),
        ],
        "prices": [tuple(row) for row in price_rows([month])],
    }


@cache
def _shapes(month: Month) -> list[np.ndarray]:
    made = [solar_kwh(month, 150), wind_kwh(month, 150), *(factory_kwh(month, 4, shifts=shifts) for shifts in (2, 3))]
    return [1000 * np.array(values) for values in made]


def readings(sites: int, month: Month) -> Iterator[tuple[str, Integers]]:
    """In Wh. Every value has its own noise, so that nearly all of them differ, as real ones do."""
    random, shapes = np.random.default_rng(month.number), _shapes(month)
    meters = [(f"G{n:04}", n % 2) for n in range(plant_count(sites))] + [
        (meter_code(n), 2 + n % 2) for n in range(sites)
    ]
    for meter, shape in meters:
        yield (
            meter,
            (shapes[shape] * random.uniform(0.5, 1.2) * random.uniform(0.9, 1.1, month.intervals)).astype(np.int64),
        )


def write_readings(
    path: Path, series: Iterator[tuple[str, Integers]], month: Month, window: slice = slice(None)
) -> None:
    stamps = [f"{month.start_of(n):%Y-%m-%d %H:%M}" for n in range(month.intervals)][window]
    with path.open("w") as file:
        file.write("meter,start,kwh\n")
        for meter, wh in series:
            file.write(
                "".join(f"{meter},{at},{v / 1000:.3f}\n" for at, v in zip(stamps, wh[window].tolist(), strict=True))
            )


def write_case(folder: Path, sites: int, *, with_readings: bool = True) -> Path:
    write_tables(folder, tables(sites, MONTH))
    write_readings(folder / "readings.csv", readings(sites if with_readings else 1, MONTH), MONTH)
    return folder


def write_workbook(path: Path, rows: int) -> Path:
    """Meters' months, with Excel's own times and readings of three decimals."""
    energies = np.random.default_rng(0).integers(100_000, 3_000_000, rows) / 1000
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy hh:mm"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ("meter", "start", "kwh"))
        for row, kwh in enumerate(energies.tolist()):
            meter, interval = divmod(row, MONTH.intervals)
            sheet.write_row(row + 1, 0, (meter_code(meter), MONTH.start_of(interval), kwh))
    return path
