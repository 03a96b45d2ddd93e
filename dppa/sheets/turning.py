"""A table with its days, moments or intervals across the top, turned into a row for each value."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dppa.sheets.grid import Cell, Grid, as_text, build_grid
from dppa.sheets.headings import TIME_HEADINGS, Headings
from dppa.sheets.limits import Limits
from dppa.sheets.merging import with_merges_filled
from dppa.sheets.numbers import is_number
from dppa.sheets.stamps import parse_stamp
from dppa.sheets.table import MOST_TITLE_ROWS, match_headings
from dppa.sheets.text import fold

_FEWEST_MOMENTS = 3


def turned(grid: Grid, headings: Headings, subject: str, limits: Limits) -> Grid | None:
    """None where it has another layout. `subject` heads a first column whose heading is not known."""
    for index in range(min(len(grid), MOST_TITLE_ROWS)):
        cells = grid.row(index)
        stamps = {n: stamp for n, cell in enumerate(cells) if (stamp := parse_stamp(cell)) and stamp.has_date}
        across = list(stamps)
        if len(across) < 2 or across != list(range(across[0], across[-1] + 1)):
            continue
        labels = [as_text(cell) for cell in cells[: across[0]]]
        known = match_headings(labels, {**headings, **TIME_HEADINGS})
        if not any(stamp.minute for stamp in stamps.values()):
            if known.keys() & {"time", "hour", "interval"}:
                return with_values_down(grid, index, labels, {n: cells[n] for n in across}, "date", limits)
        elif len(across) >= _FEWEST_MOMENTS and not any(map(is_number, cells)):
            taken = [known[name] for name in headings if name in known]
            unknown = [n for n, label in enumerate(labels) if n not in taken and fold(label) not in ("stt", "tt", "no")]
            if unknown and subject not in known:
                labels[unknown[0]] = subject
            return with_values_down(grid, index, labels, {n: cells[n] for n in across}, "time", limits)
    return None


def with_values_down(
    grid: Grid, index: int, labels: Sequence[str], across: dict[int, Cell], heading: str, limits: Limits
) -> Grid:
    """`labels` head the columns that stay. Each of those `across` becomes rows, with its cell under `heading`."""
    above = grid.take(np.arange(len(grid)) < index)
    every_label = [*labels, *["value"] * (len(grid.columns) - len(labels))]
    body = grid.take(np.arange(len(grid)) > index)
    body = with_merges_filled(body, every_label, {f"kept {n}": n for n in range(len(labels))})
    numbers: list[int] = [*above.rows.tolist(), int(grid.rows[index])]

    def rows() -> Iterator[list[Cell]]:
        yield from (above.row(place) for place in range(len(above)))
        yield [*labels, heading, "value"]
        kept = [body.row(place)[: len(labels)] for place in range(len(body))]
        for position, cell in across.items():
            numbers.extend(body.rows.tolist())
            yield from ([*own, cell, body.columns[position][place]] for place, own in enumerate(kept))

    long = build_grid(rows(), grid.place, grid.kind, limits)
    return replace(long, rows=np.array(numbers, dtype=np.int32)[long.rows - 1], separator=grid.separator)
