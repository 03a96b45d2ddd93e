"""From blocks to series, and from an incoming series to what it would change."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from dppa.language.messages import Message, msg
from dppa.settlement.periods import Month
from dppa.settlement.series import Quality, Series
from dppa.versions.models import Block, Version
from dppa.versions.packing import pack

B = TypeVar("B", bound=Block)
K = TypeVar("K", bound=Hashable)


@dataclass(frozen=True)
class Change:
    """Counts of values."""

    new: int = 0
    corrected: int = 0
    replacing_estimates: int = 0
    made_official: int = 0
    unchanged: int = 0

    def __add__(self, other: "Change") -> "Change":
        return Change(*(a + b for a, b in zip(vars(self).values(), vars(other).values(), strict=True)))

    def __bool__(self) -> bool:
        return bool(self.new or self.corrected or self.replacing_estimates or self.made_official)

    def describe(self) -> Message:
        counts = [
            (self.new, msg("new: {count}")),
            (self.corrected, msg("corrected: {count}")),
            (self.replacing_estimates, msg("replacing estimates: {count}")),
            (self.made_official, msg("now official: {count}")),
            (self.unchanged, msg("unchanged: {count}")),
        ]
        parts = [Message(text.template, {"count": Decimal(count)}) for count, text in counts if count]
        return msg("Values {parts}.", parts=parts) if parts else msg("No values.")


def overlay(blocks: Iterable[B], key: Callable[[B], K]) -> dict[K, Series]:
    """`blocks` come oldest first."""
    series: dict[K, Series] = {}
    for block in blocks:
        earlier = series.get(key(block))
        series[key(block)] = block.series.over(earlier) if earlier else block.series
    return series


def origins(blocks: Iterable[Block], month: Month) -> NDArray[np.int64]:
    """The version that each half-hour's value comes from, and 0 where there is none."""
    numbers = np.zeros(month.intervals, dtype=np.int64)
    for block in blocks:
        numbers[block.series.stated] = block.version_id
    return numbers


def change_of(incoming: Series, current: Series) -> Change:
    differs = incoming.differs_from(current)
    estimated = differs & current.flagged(Quality.ESTIMATED)
    official = differs & (incoming.values == current.values) & current.flagged(Quality.PROVISIONAL)
    return Change(
        new=int((differs & current.missing).sum()),
        corrected=int((differs & current.present & ~estimated & ~official).sum()),
        replacing_estimates=int(estimated.sum()),
        made_official=int(official.sum()),
        unchanged=int((incoming.present & ~differs).sum()),
    )


def block_fields(version: Version, channel: str, month: Month, series: Series) -> dict[str, Any]:
    first, data = pack(series)
    return {"version": version, "channel": channel, "month": month.first_day, "first": first, "data": data}
