"""One month of half-hourly values, each with its quality."""

from dataclasses import dataclass
from enum import IntFlag
from typing import Self

import numpy as np
from numpy.typing import NDArray

from dppa.settlement.exact import Integers
from dppa.settlement.periods import Mask, Month

MISSING = np.iinfo(np.int64).min


class Quality(IntFlag):
    """Stored with every value, so a bit never changes its meaning."""

    ESTIMATED = 1
    SPLIT = 2  # half of an hourly value
    PROVISIONAL = 4
    ROUNDED_UP = 8  # a true x.4995 kWh or more that became x.500: as whole kWh it must still go down
    CLEARED = 16  # stated to be missing, which hides an earlier value


@dataclass(frozen=True, eq=False)
class Series:
    """Scaled integers, with MISSING where there is no value."""

    values: Integers
    flags: NDArray[np.uint8]

    @classmethod
    def empty(cls, month: Month) -> Self:
        return cls.of(np.full(month.intervals, MISSING))

    @classmethod
    def of(cls, values: Integers) -> Self:
        return cls(values, np.zeros(len(values), dtype=np.uint8))

    @property
    def missing(self) -> Mask:
        return self.values == MISSING

    @property
    def present(self) -> Mask:
        return self.values != MISSING

    @property
    def negative(self) -> Mask:
        return (self.values < 0) & self.present

    @property
    def stated(self) -> Mask:
        """Where this series has something to say when it is laid over another."""
        return self.present | self.flagged(Quality.CLEARED)

    def at(self, interval: int) -> int | None:
        value = int(self.values[interval])
        return None if value == MISSING else value

    def flagged(self, quality: Quality) -> Mask:
        return (self.flags & quality.value) != 0

    def filled(self, filler: int = 0) -> Integers:
        """For arithmetic whose caller holds every party that needs a missing value."""
        return np.where(self.missing, filler, self.values)

    def only(self, mask: Mask) -> "Series":
        return Series(np.where(mask, self.values, MISSING), self.flags * mask)

    def marked(self, quality: Quality) -> "Series":
        return Series(self.values, self.flags | (self.present * np.uint8(quality.value)))

    def over(self, earlier: "Series") -> "Series":
        stated = self.stated
        return Series(np.where(stated, self.values, earlier.values), np.where(stated, self.flags, earlier.flags))

    def differs_from(self, earlier: "Series") -> Mask:
        """Where laying this series over the earlier one would change it."""
        return self.stated & ((self.values != earlier.values) | (self.present & (self.flags != earlier.flags)))
