"""Prices in the layouts that readings have. A row, a title or a sheet's name says which price its values are."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, pairwise
from pathlib import PurePosixPath

import numpy as np

from dppa.language.messages import msg
from dppa.settlement.prices import PRICE_CHANNELS
from dppa.sheets.grid import Column, Grid, as_text, quoted
from dppa.sheets.headings import DAY, TIME_HEADINGS, Headings, names
from dppa.sheets.limits import Limits
from dppa.sheets.series_rows import timed_rows
from dppa.sheets.slots import days_table, slot_columns
from dppa.sheets.stamps import DAY_MINUTES
from dppa.sheets.table import MOST_TITLE_ROWS, NoSuchTable, Table, find_table, match_headings
from dppa.sheets.text import fold
from dppa.sheets.timeline import lacks_time
from dppa.sheets.turning import turned

_LONG: Headings = {**TIME_HEADINGS, "value": names("value, price, giá, giá trị")}


def tables_by_price(grid: Grid, headings: Headings, limits: Limits) -> dict[str, Table]:
    """Nothing where each price has a column of its own."""
    table = _with_slots_down(grid) or _long_table(turned(grid, {}, "name", limits) or grid, headings)
    if not table or not len(table.body):
        return {}
    table = timed_rows(table, [table["value"]])
    for position in table.free:
        column = table.body.columns[position].filled_down()
        prices = [_price_named(as_text(cell), headings) for cell in column.cells]
        if any(prices):
            return _split(table, column, prices)
    place = grid.place
    for texts in (table.titles, [place.sheet or ""], [PurePosixPath(place.file).stem]):
        named = {price for text in texts for price in _prices_mentioned(text)}
        if len(named) == 1:
            return {price: _as_price(table, price, table.label("value")) for price in named}
    problem = msg(
        "nothing says which price {label} is. Name it in a column, a title or the sheet's name: "
        "fmp, smp, can, cfmp or k.",
        label=quoted(table.label("value")),
    )
    raise NoSuchTable(place.says(problem))


def _long_table(grid: Grid, headings: Headings) -> Table | None:
    try:
        table = find_table(
            grid, _LONG, lacking=lambda found, _: lacks_time(found) + ([] if "value" in found else ["value"])
        )
    except NoSuchTable:
        return None
    has_own_columns = match_headings(table.labels, headings).keys() & {*PRICE_CHANNELS}
    return None if has_own_columns else table


def _with_slots_down(grid: Grid) -> Table | None:
    """From a row for each day to one for each interval."""
    found = ((index, slot_columns(grid.row(index))) for index in range(min(len(grid), MOST_TITLE_ROWS)))
    index, slots = next(((index, slots) for index, slots in found if slots), (0, []))
    if not slots:
        return None
    table = days_table(grid, index, {"day": DAY})
    body = table.body.with_column(table.positions["day"], table["day"].filled_down())
    kept = [position for position in range(len(table.labels)) if position not in slots]
    each = np.repeat(np.arange(len(body)), len(slots))
    step = DAY_MINUTES // len(slots)
    edges = [f"{minute // 60:02}:{minute % 60:02}" for minute in range(0, len(slots) * step + 1, step)]
    times = Column.of(f"{start}-{end}" for start, end in pairwise(edges))
    columns = [
        *(body.columns[position].take(each) for position in kept),
        Column(np.tile(times.codes, len(body)), times.cells),
        Column.of(body.columns[position][row] for row in range(len(body)) for position in slots),
    ]
    positions = {"day": kept.index(table.positions["day"]), "time": len(kept), "value": len(kept) + 1}
    labels = [*(table.labels[position] for position in kept), "time", table.labels[slots[0]]]
    long = replace(table, body=replace(body, columns=columns, rows=body.rows[each]), labels=labels, positions=positions)
    return long.take(~long["day"].blank & ~long.totals)


def _as_price(table: Table, price: str, label: str) -> Table:
    """Its label keeps any unit, to be checked."""
    if price != "k" and label != table.label("value"):
        label = f"{label}, {table.label('value')}"
    labels = list(table.labels)
    labels[table.positions["value"]] = label
    return replace(table, labels=labels).claiming(**{price: table.positions["value"]})


def _split(table: Table, names_column: Column, prices: Sequence[str | None]) -> dict[str, Table]:
    """`prices` has the one that each distinct name means."""
    tables = {}
    for price in filter(None, dict.fromkeys(prices)):
        is_its = [own == price for own in prices]
        label = ", ".join(map(as_text, compress(names_column.cells, is_its)))
        tables[price] = _as_price(table.take(names_column.where(is_its)), price, label)
    return tables


def _price_named(text: str, headings: Headings) -> str | None:
    return next((name for name in match_headings([text], headings) if name in PRICE_CHANNELS), None)


def _prices_mentioned(text: str) -> set[str]:
    """CAN and k are words too, and count only alone or beside a word for a price or a factor."""
    words = fold(text)
    found: set[str] = {name for name in ("smp", "fmp", "cfmp") if name in words.split()}
    for name in ("can", "k"):
        if re.search(rf"^{name}$|\b(gia|he so|price) {name}\b|^{name} (price|factor)", words):
            found.add(name)
    return found
