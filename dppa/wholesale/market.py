from dataclasses import dataclass
from fractions import Fraction

ZERO = Fraction(0)


@dataclass(frozen=True)
class Market:
    minutes: int = 30  # of a trading interval
    bands: int = 10  # the most in one bid

    @property
    def hours(self) -> Fraction:
        return Fraction(self.minutes, 60)

    def kwh(self, mw: Fraction) -> Fraction:
        return mw * 1000 * self.hours
