"""Seeded, made-up series that behave like real ones. They are input data, so floats may shape them."""

import math
from collections.abc import Iterator
from datetime import date, datetime
from random import Random

from dppa.settlement.periods import INTERVALS_PER_DAY, Month

NATIONAL_DAY = (9, 2)
SATURDAY, SUNDAY = 5, 6


def half_hours(month: Month) -> Iterator[tuple[datetime, float]]:
    """Each start, with the hour of the day at its middle."""
    return ((month.start_of(n), (n % INTERVALS_PER_DAY + 0.5) / 2) for n in range(month.intervals))


def sunshine(month: Month) -> list[float]:
    """From 0 to 1. One sky lies over every plant, and over the market."""
    random = Random(f"sun {month}")
    clearness = {day: min(1.0, random.betavariate(5, 1.8) * 1.1) for day in month.dates}
    cloud, levels = 0.0, []
    for start, hour in half_hours(month):
        daylight = 12 + 0.7 * math.sin((start.timetuple().tm_yday - 80) / 365 * math.tau)
        height = max(0.0, math.cos(min(abs(hour - 11.7) / daylight, 0.5) * math.pi))
        cloud = 0.6 * cloud + random.gauss(0, 0.35)
        clear = clearness[start.date()]
        levels.append(height**1.25 * min(1.0, max(0.08, clear + cloud * (1.05 - clear))))
    return levels


def solar_kwh(month: Month, megawatts: int) -> list[float]:
    """At night the plant draws a little for its own use."""
    random = Random(f"solar {month} {megawatts}")
    return [
        megawatts * 500 * 0.88 * level * random.uniform(0.97, 1)
        if level > 1e-6
        else -megawatts * random.uniform(0.1, 0.16)
        for level in sunshine(month)
    ]


def wind_kwh(month: Month, megawatts: int) -> list[float]:
    """Wind that lasts for days, stronger in the north-east monsoon, through a turbine's power curve."""
    random = Random(f"wind {month}")
    mean = 7 + 1.3 * math.cos((month.number - 0.5) / 12 * math.tau)
    weather, output = 0.0, []
    for _, hour in half_hours(month):
        weather = 0.985 * weather + random.gauss(0, 0.4)
        speed = mean + weather + 0.6 * math.sin((hour - 9) / 24 * math.tau) + random.gauss(0, 0.3)
        load = min(1.0, max(0.0, (speed**3 - 3**3) / (11.5**3 - 3**3)))
        output.append(megawatts * 500 * load * random.uniform(0.93, 0.97))
    return output


def factory_kwh(month: Month, peak_megawatts: float, *, shifts: int) -> list[float]:
    """One or two shifts rest at night, at lunch and on Sundays. Three shifts only ease off in the evening peak."""
    random = Random(f"load {month} {peak_megawatts}")
    busy = {day: random.uniform(0.88, 1) for day in month.dates}
    return [
        peak_megawatts * 500 * _activity(start.date(), hour, shifts) * busy[start.date()] * random.uniform(0.93, 1)
        for start, hour in half_hours(month)
    ]


def spot_prices(month: Month) -> list[tuple[float, float, float]]:
    """SMP, CAN and k. Sunshine pushes the midday price down, and the evening peak pushes it up."""
    random = Random(f"price {month}")
    level, prices = 0.0, []
    for (start, hour), sun in zip(half_hours(month), sunshine(month), strict=True):
        level = 0.97 * level + random.gauss(0, 28)
        demand = 330 * math.exp(-(((hour - 18.5) / 2.6) ** 2)) - 190 * math.exp(-(((hour - 3) / 3) ** 2))
        rest = 230 if start.weekday() == SUNDAY else 0
        smp = min(1680.0, max(1.0, 1270 + level + demand - 520 * sun - rest + random.gauss(0, 25)))
        prices.append(
            (
                smp,
                max(0.0, 45 + demand / 4) if 6 <= hour < 22 else 0.0,
                1.022 + demand / 60_000 + random.gauss(0, 0.002),
            )
        )
    return prices


def _activity(day: date, hour: float, shifts: int) -> float:
    resting = day.weekday() == SUNDAY or (day.month, day.day) == NATIONAL_DAY
    if shifts == 3:
        return 0.7 if 17 <= hour < 20 and not resting else 0.85 if resting else 1
    end = 22 if shifts == 2 else 12 if day.weekday() == SATURDAY else 17
    if resting or not (6 if shifts == 2 else 7.5) <= hour < end:
        return 0.2
    return 0.6 if 11.5 <= hour < 12.5 else 1
