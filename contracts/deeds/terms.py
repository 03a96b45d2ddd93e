"""What each of the three contracts records (appendices I–III). Deeds store these as JSON."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

import msgspec
from dateutil.relativedelta import relativedelta

from contracts.models import Deed
from dppa.settlement.exact import PRICE_PLACES, nearest, unscaled
from dppa.settlement.parties import QuantityRule
from dppa.settlement.periods import Days


@dataclass(frozen=True, kw_only=True)
class SpotTerms:
    operating_since: date | None  # None in the renewal of a loaded contract, whose case did not say
    meters: tuple[str, ...]
    backup_meters: tuple[str, ...] = ()
    payment_days: int


@dataclass(frozen=True, kw_only=True)
class AgreementTerms:
    meters: tuple[str, ...]
    backup_meters: tuple[str, ...] = ()
    registered_kw: Decimal | None  # None in the renewal of a loaded agreement, whose case did not say
    registered_kwh: Decimal | None
    buys_reactive: bool = False
    security: str = "none"
    security_amount: Decimal | None = None
    payment_days: int
    late_interest_percent: Decimal | None = None
    notice_address: str = ""


class Pricing(StrEnum):
    FIXED = "fixed"
    STEPS = "steps"
    ESCALATING = "escalating"
    SERIES = "series"


@dataclass(frozen=True, kw_only=True)
class ForwardTerms:
    pricing: Pricing
    price: Decimal | None = None
    steps: tuple[tuple[date, Decimal], ...] = ()
    escalation_percent: Decimal | None = None
    quantity: QuantityRule
    fixed_kwh: Decimal | None = None
    monthly_estimate_kwh: Decimal | None = None
    vat: bool = False
    payment_days: int
    late_interest_percent: Decimal | None = None
    certificates: str = "customer"

    def prices(self, days: Days) -> list[tuple[Days, Decimal | None]]:
        """The price for each stretch of the deed's days. None is a series."""
        assert days.start and days.end
        changes = [
            (days.start, None if self.pricing is Pricing.SERIES else self.price),
            *self._changes(days.start, days.end),
        ]
        ends = [*(day for day, _ in changes[1:]), days.end]
        return [(Days(start, end), price) for (start, price), end in zip(changes, ends, strict=True)]

    def _changes(self, start: date, end: date) -> Iterator[tuple[date, Decimal]]:
        if self.pricing is Pricing.STEPS:
            yield from self.steps
        elif self.pricing is Pricing.ESCALATING and self.price is not None:
            # Compounded from the first price, on each anniversary, so that rounding never accumulates.
            factor, years = 1 + Fraction(self.escalation_percent or 0) / 100, 1
            while (day := start + relativedelta(years=years)) < end:
                price = Fraction(self.price) * factor**years * 10**PRICE_PLACES
                yield day, unscaled(nearest(price.numerator, price.denominator), PRICE_PLACES)
                years += 1


Terms = SpotTerms | AgreementTerms | ForwardTerms
TERMS: dict[str, type[Terms]] = {
    Deed.Kind.SPOT: SpotTerms,
    Deed.Kind.AGREEMENT: AgreementTerms,
    Deed.Kind.FORWARD: ForwardTerms,
}


def terms_of(deed: Deed) -> Terms:
    return msgspec.convert(deed.terms, TERMS[deed.kind])
