"""Remembering how a user said to read a meter's files."""

import hashlib
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import msgspec
from django.db.models import QuerySet

from dppa.metering.models import Meter, ReadingHabit
from dppa.sheets.grid import Grid, as_text
from dppa.sheets.meters.days_layout import meter_in_file_name
from dppa.sheets.meters.measures import unit_in_titles
from dppa.sheets.numbers import is_missing
from dppa.sheets.options import Options, chosen
from dppa.sheets.table import MOST_TITLE_ROWS
from dppa.sheets.text import fold


def layout_of(grid: Grid) -> str:
    """The same for one system's exports, month after month, so that a habit never spreads to another's."""
    headings: list[str] = []
    titles: list[str] = []
    for index in range(min(len(grid), MOST_TITLE_ROWS)):
        texts = [fold(cell) for cell in grid.row(index) if isinstance(cell, str) and not is_missing(cell)]
        words = [re.sub("[0-9]", "", text) for text in texts if text[:1].isalpha()]
        titles += [as_text(cell) for cell in grid.row(index) if cell is not None] if not headings else []
        if len(words) > max(len(headings), 1):
            headings = words
    return hashlib.sha256(repr((grid.separator, headings, unit_in_titles(titles))).encode()).hexdigest()


def with_habits(options: Options, grids: Sequence[Grid], meters: QuerySet[Meter]) -> Options:
    """Fill what the user has not said now from what was said before, for the meters that the file names."""
    habits = list(ReadingHabit.objects.filter(meter__in=meters, layout=layout_of(grids[0])).select_related("meter"))
    if not habits:
        return options
    named = {options.meter} if options.meter else {name for grid in grids for name in _possible_codes(grid)}
    by_meter = {habit.meter.code: habit.options for habit in habits if habit.meter.code in named}
    # A meter with no habit, in the same file, must not be read by another's.
    alike = named.intersection(meters.values_list("code", flat=True)) == by_meter.keys()
    agreed = {
        name: value
        for habit in by_meter.values()
        for name, value in habit.items()
        if name != "channel" and alike and all(other.get(name) == value for other in by_meter.values())
    }
    channels = {code: habit["channel"] for code, habit in by_meter.items() if "channel" in habit}
    return replace(msgspec.convert(agreed | chosen(options), Options), channels=channels)


def remember(meters: Iterable[Meter], layout: str, options: Options) -> None:
    for meter in meters:
        habit = {name: value for name, value in chosen(options).items() if name != "meter"}
        if channel := options.channel or options.channels.get(meter.code):
            habit["channel"] = channel
        if habit:
            ReadingHabit.objects.update_or_create(meter=meter, layout=layout, defaults={"options": habit})


def _possible_codes(grid: Grid) -> set[str | None]:
    texts = {as_text(cell) for column in grid.columns for cell in column.cells}
    return {*texts, *(text.partition(":")[2].strip() for text in texts), meter_in_file_name(grid.place.file)}
