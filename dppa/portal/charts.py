"""Charts, drawn on the server as SVG. Floats place pixels here, never money."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal

import numpy as np

from dppa.language.messages import Message
from dppa.settlement.exact import Integers
from dppa.settlement.periods import INTERVAL, INTERVALS_PER_DAY, Mask, runs
from dppa.settlement.series import MISSING

HEIGHT = 1000
MOST_TICKS = 6
WIDEST_COLUMN = 6  # percent
SHADES = 6
STEP_SAMPLES = 1000


@dataclass(frozen=True, eq=False)
class Trace:
    label: Message
    values: Integers
    style: str = "main"


@dataclass(frozen=True, eq=False)
class Shading:
    label: Message
    where: Mask
    style: str

    @property
    def stretches(self) -> list[tuple[int, int]]:
        return [(start, end - start) for start, end in runs(self.where)]


@dataclass(frozen=True)
class Chart:
    """Positions are text, so that no language's decimal comma reaches the SVG."""

    unit: Message
    width: int
    lines: Sequence[tuple[Trace, str]]
    shadings: Sequence[Shading]
    value_ticks: Sequence[tuple[str, Decimal]]
    time_ticks: Sequence[tuple[str, str]]


def series_chart(
    start: datetime, traces: Sequence[Trace], *, places: int, unit: Message, shadings: Sequence[Shading] = ()
) -> Chart:
    """Each value is a step as wide as its half-hour, and a missing one leaves a break."""
    width = len(traces[0].values)
    known = np.concatenate([trace.values[trace.values != MISSING] for trace in traces])
    ticks = _round_ticks(int(known.min(initial=0)), int(known.max(initial=10**places)))
    low, high = ticks[0], ticks[-1]
    return Chart(
        unit=unit,
        width=width,
        lines=[(trace, _path(trace.values, low, high)) for trace in traces if (trace.values != MISSING).any()],
        shadings=[shading for shading in shadings if shading.where.any()],
        value_ticks=_value_ticks(ticks, places),
        time_ticks=_time_ticks(start, width),
    )


def steps_chart(
    widths: Integers,
    traces: Sequence[Trace],
    *,
    places: int,
    unit: Message,
    shaded: tuple[Message, int],
    label: Callable[[int], str],
) -> Chart:
    """Each value is a step of its own width, as in a supply curve. `shaded` is a width from the left."""
    total = int(widths.sum())
    under = np.searchsorted(np.cumsum(widths), (np.arange(STEP_SAMPLES) + 0.5) * total / STEP_SAMPLES)
    shading = Shading(shaded[0], np.arange(STEP_SAMPLES) < shaded[1] / total * STEP_SAMPLES, "estimated")
    sampled = [replace(trace, values=trace.values[under]) for trace in traces]
    ticks = [(f"{100 * tick / total:.2f}%", label(tick)) for tick in _round_ticks(0, total) if tick < 0.9 * total]
    return replace(series_chart(datetime.min, sampled, places=places, unit=unit, shadings=[shading]), time_ticks=ticks)


@dataclass(frozen=True)
class Columns:
    unit: Message
    traces: Sequence[Trace]
    bars: Sequence[dict[str, str]]
    value_ticks: Sequence[tuple[str, Decimal]]
    labels: Sequence[tuple[str, str]]


def column_chart(labels: Sequence[str], traces: Sequence[Trace], *, places: int, unit: Message) -> Columns:
    """A group of columns for each label, with one for each trace that has a value there."""
    known = np.concatenate([trace.values[trace.values != MISSING] for trace in traces])
    ticks = _round_ticks(int(known.min(initial=0)), int(known.max(initial=10**places)))
    low, high, slot = ticks[0], ticks[-1], 100 / len(labels)
    width = min(0.7 * slot / len(traces), WIDEST_COLUMN)
    bars = [
        {
            "style": trace.style,
            "x": f"{(group + 0.5) * slot + (index - len(traces) / 2) * width:.2f}%",
            "y": f"{100 * (high - max(value, 0)) / (high - low):.2f}%",
            "width": f"{0.92 * width:.2f}%",
            "height": f"{100 * abs(value) / (high - low):.2f}%",
        }
        for index, trace in enumerate(traces)
        for group, value in enumerate(trace.values.tolist())
        if value != MISSING
    ]
    stride = -(-len(labels) // MOST_TICKS)
    shown = [(f"{(n + 0.5) * slot:.2f}%", label) for n, label in enumerate(labels)][::stride]
    return Columns(unit, traces, bars, _value_ticks(ticks, places), shown)


@dataclass(frozen=True)
class HeatMap:
    """A column for each day, and a row for each half-hour. The cells of one shade make one path."""

    unit: Message
    days: int
    shades: Sequence[tuple[str, str]]
    scale: Sequence[str]
    least: Decimal
    most: Decimal

    @property
    def day_ticks(self) -> list[tuple[str, int]]:
        return [(f"{100 * (day - 0.5) / self.days:.2f}%", day) for day in range(1, self.days + 1, 5)]

    @property
    def hour_ticks(self) -> list[tuple[str, str]]:
        return [(f"{100 * hour / 24:.2f}%", f"{hour:02}:00") for hour in range(0, 25, 6)]


def heat_map(values: Integers, *, places: int, unit: Message) -> HeatMap:
    """For a whole month. Values under 0 get another colour, and missing ones none."""
    present = values != MISSING
    known = np.where(present, values, 0)
    levels = np.ceil(np.abs(known) / max(int(np.abs(known).max()), 1) * SHADES).astype(int) * np.sign(known)

    def style(level: int) -> str:
        return f"{'cold' if level < 0 else 'heat'}{abs(level)}"

    def cells(level: int) -> str:
        places_of = (divmod(n, INTERVALS_PER_DAY) for n in np.flatnonzero(present & (levels == level)).tolist())
        return "".join(f"M{day} {row}h1v1h-1z" for day, row in places_of)

    return HeatMap(
        unit=unit,
        days=len(values) // INTERVALS_PER_DAY,
        shades=[(style(level), cells(level)) for level in np.unique(levels[present]).tolist()],
        scale=[style(level) for level in range(min(levels.min(), 0), levels.max() + 1)],
        least=Decimal(min(int(known.min()), 0)).scaleb(-places),
        most=Decimal(max(int(known.max()), 0)).scaleb(-places),
    )


def _value_ticks(ticks: Sequence[int], places: int) -> list[tuple[str, Decimal]]:
    low, high = ticks[0], ticks[-1]
    return [(f"{100 * (high - tick) / (high - low):.2f}%", Decimal(tick).scaleb(-places)) for tick in ticks]


def _round_ticks(least: int, most: int) -> list[int]:
    magnitude = 10 ** int(math.log10(max((most - least) / MOST_TICKS, 1)))
    step = next(m * magnitude for m in (1, 2, 5, 10, 20) if (most - least) / (m * magnitude) < MOST_TICKS)
    # A plant's small own use would otherwise cost a whole step below zero.
    first = 0 if least > -step / 20 else least // step
    return [n * step for n in range(first, -(-most // step) + 1)]


def _path(values: Integers, low: int, high: int) -> str:
    parts = []
    for start, end in runs(values != MISSING):
        heights = np.rint((high - values[start:end]) / (high - low) * HEIGHT).astype(int).tolist()
        parts.append(f"M{start} {heights[0]}" + "".join(f"V{height}h1" for height in heights))
    return "".join(parts)


def _time_ticks(start: datetime, width: int) -> list[tuple[str, str]]:
    if width <= INTERVALS_PER_DAY:
        stride, pattern = 8, "%H:%M"
    else:
        stride, pattern = INTERVALS_PER_DAY * -(-width // INTERVALS_PER_DAY // MOST_TICKS), "%d/%m"
    return [(f"{100 * n / width:.2f}%", (start + INTERVAL * n).strftime(pattern)) for n in range(0, width, stride)]
