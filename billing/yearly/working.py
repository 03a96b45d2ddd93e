"""One calculation: its steps, and either its rates or what it lacks."""

import hashlib
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

from billing.yearly.entering import Figures
from billing.yearly.items import ITEMS
from dppa.language.messages import Message, msg, some
from dppa.settlement.exact import rounded
from dppa.settlement.periods import Days
from dppa.settlement.rates import RateName


@dataclass(frozen=True)
class Step:
    label: Message
    value: Decimal
    unit: Message | None
    is_detail: bool = False  # for the workbook alone


@dataclass
class Working:
    key: str
    title: Message
    days: Days
    steps: list[Step] = field(default_factory=list)
    rates: dict[RateName, Decimal] = field(default_factory=dict)
    missing: dict[str, tuple[Message, list[str]]] = field(default_factory=dict)

    @property
    def problems(self) -> list[Message]:
        return [
            msg("Missing: {item}, for {periods}.", item=item, periods=some(when, most=3))
            for item, when in self.missing.values()
        ]

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(repr((self.key, self.days, self.rates, self.steps)).encode()).hexdigest()

    def lacks(self, what: Message, period: object) -> None:
        periods = self.missing.setdefault(str(what), (what, []))[1]
        if str(period) not in periods:
            periods.append(str(period))

    def show(
        self,
        label: Message,
        value: Fraction | Decimal,
        unit: Message | None,
        *,
        places: int = 0,
        is_detail: bool = False,
    ) -> None:
        shown = value if isinstance(value, Decimal) else rounded(value, places)
        self.steps.append(Step(label, shown, unit, is_detail))

    def given(self, figures: Figures, key: str, *periods: object) -> Fraction:
        """The sum over the periods. What is missing is noted, and then no rate is worked out."""
        values = [figures.get((key, str(period))) for period in periods]
        for period, value in zip(periods, values, strict=True):
            if value is None:
                self.lacks(ITEMS[key].label, period)
        total = sum(filter(None, values), Decimal())
        if None not in values:
            self.show(ITEMS[key].label, total, ITEMS[key].unit)
        return Fraction(total)

    def divisor(self, figures: Figures, key: str, *periods: object) -> Fraction:
        total = self.given(figures, key, *periods)
        if not total:
            self.lacks(ITEMS[key].label, periods[0])
        return total
