"""A series' headings that take several rows: names, kinds and units."""

import re
from collections.abc import Sequence
from itertools import accumulate

from dppa.sheets.grid import Grid, as_text
from dppa.sheets.headings import DAY, METER
from dppa.sheets.text import squash

_MOST_HEADING_ROWS = 4
_UNITS_DIGITS = re.compile(r"m\^?2|10\^?[36]|1[.,]?000")


def with_all_heading_rows(grid: Grid, index: int, labels: Sequence[str]) -> tuple[int, list[str]]:
    """The last row of headings, and each column's label from all of them."""
    joined = _with_names_above(grid, index, list(labels))
    for _ in range(_MOST_HEADING_ROWS - 1):
        longer = _with_subheadings(grid, index, joined)
        if not longer:
            break
        index, joined = index + 1, longer
    return index, _with_both_ends_named(joined)


def _with_both_ends_named(labels: list[str]) -> list[str]:
    """Date, Time, Date, Time are an interval's start and its end."""
    days = {squash(alias) for alias in DAY}
    for first in range(len(labels) - 3):
        day, time, *again = labels[first : first + 4]
        if squash(day) in days and time and again == [day, time]:
            return [*labels[:first], day, f"start ({time})", f"{day} (end)", f"end ({time})", *labels[first + 4 :]]
    return labels


def _with_names_above(grid: Grid, index: int, labels: list[str]) -> list[str]:
    """Where a row gives several columns one label, such as their unit, the rows above tell them apart."""
    for above in reversed(range(max(index - _MOST_HEADING_ROWS + 1, 0), index)):
        alike = [n for n, label in enumerate(labels) if label and labels.count(label) > 1]
        names = [as_text(cell) for cell in grid.row(above)]
        if not alike or not names[alike[0]] or sum(map(bool, names)) < 2:
            break
        parents = list(accumulate(names, _own_or_earlier))
        for position in alike:
            label = labels[position]
            below = label if label.startswith(("(", "[")) else _in_brackets(label)
            labels[position] = f"{parents[position]} {below}"
    return labels


def _own_or_earlier(earlier: str, own: str) -> str:
    return own or earlier


def _in_brackets(label: str) -> str:
    """Its own name, since the name above now leads. What was in brackets stays so."""
    name, bracket, rest = label.replace("[", "(").replace("]", ")").partition("(")
    return f"({name.strip()}) {bracket}{rest}".strip()


def _with_subheadings(grid: Grid, index: int, labels: Sequence[str]) -> list[str] | None:
    """A further row of headings, under merged cells or with the units. A series' first row has a time."""
    below = grid.row(index + 1) if index + 1 < len(grid) else []
    words = [cell for cell in below if isinstance(cell, str) and not re.search("[0-9]", _UNITS_DIGITS.sub("", cell))]
    if not any(below[1:]) or len(words) < sum(cell is not None for cell in below) or _names_meter(words[0]):
        return None
    joined, parent = [], ""
    for label, cell in zip(labels, below, strict=True):
        parent = label or parent
        joined.append(f"{parent} ({as_text(cell).strip('()[]')})".strip() if cell else label)
    return joined


def _names_meter(text: str) -> bool:
    return squash(text.partition(":")[0]) in map(squash, METER)
