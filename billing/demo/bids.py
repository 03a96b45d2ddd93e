"""A made-up day of the wholesale market."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from math import pi, sin
from random import Random

from dppa.sheets.sources import SourceFile

BANDS = 10
SYSTEM_HEADINGS = ("start", "load_mw", "fixed_mw", "cap", "can", "generated_kwh", "received_kwh")


def bid_rows(starts: Sequence[datetime], units: int) -> Iterator[Sequence[object]]:
    yield ("unit", "start", "mw", "price")
    random = Random(units)
    offers = [(random.randint(10, 30), random.randint(0, 12_000)) for _ in range(units)]
    for start in starts:
        stamp = f"{start:%Y-%m-%d %H:%M}"
        for unit, (step, tenths) in enumerate(offers):
            tenths += random.randint(0, 500)
            yield from (
                (f"VD{unit:03}", stamp, step * n, f"{(tenths + 700 * n) / 10:.1f}") for n in range(1, BANDS + 1)
            )


def system_rows(starts: Sequence[datetime], units: int) -> Iterator[Sequence[object]]:
    yield SYSTEM_HEADINGS
    for start in starts:
        load = round(units * (150 + 45 * sin((start.hour + start.minute / 60 - 9) * pi / 12)))
        yield (f"{start:%Y-%m-%d %H:%M}", load, units * 30, 1700, 50, load * 510, load * 500)


def market_tables(starts: Sequence[datetime], units: int) -> dict[str, SourceFile]:
    return {name: _file(name, rows(starts, units)) for name, rows in (("bids", bid_rows), ("system", system_rows))}


def _file(name: str, rows: Iterable[Sequence[object]]) -> SourceFile:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return SourceFile(f"{name}.csv", text.getvalue().encode())
