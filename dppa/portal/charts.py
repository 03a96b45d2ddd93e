"""Charts of half-hourly series, drawn on the server as SVG. Floats place pixels here, never money."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

import numpy as np

from dppa.language.messages import Message
from dppa.settlement.exact import Integers
from dppa.settlement.periods import INTERVAL, INTERVALS_PER_DAY, Mask, runs
from dppa.settlement.series import MISSING

HEIGHT = 1000
MOST_TICKS = 6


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
        value_ticks=[(f"{100 * (high - tick) / (high - low):.2f}%", Decimal(tick).scaleb(-places)) for tick in ticks],
        time_ticks=_time_ticks(start, width),
    )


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
