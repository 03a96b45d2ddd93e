"""The arithmetic of the yearly rates (art. 16.3, 16.4, appendix IV). Each rate is rounded once."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from dppa.language.messages import InputError, msg
from dppa.settlement.exact import DONG, FACTOR_PLACES, MOST_FACTOR, PRICE_UNIT, Integers, rounded, sum_products

# As in the figures that EVN has published. The decree gives none.
SERVICE_PLACES, OFFSET_PLACES = 2, 3


def loss_factors(hv_percent: Decimal | Fraction, mv_percent: Decimal | Fraction) -> tuple[Decimal, Decimal]:
    """K_PP at 110 kV and above, and at 22 to under 110 kV."""
    high, medium = (1 - Fraction(percent) / 100 for percent in (hv_percent, mv_percent))
    if not (0 < high <= 1 and 0 < medium <= 1 and high * medium * Fraction(MOST_FACTOR) >= 1):
        raise InputError(msg("Loss rates cannot be negative, or together over 50%. Give percentages, such as 1.25."))
    return rounded(1 / high, FACTOR_PLACES), rounded(1 / (high * medium), FACTOR_PLACES)


def pooled_percent(losses: Iterable[tuple[Decimal, Decimal]]) -> Fraction:
    """Several grids' loss rate, from each one's percentage and the energy that it received."""
    pairs = [(Fraction(percent), Fraction(kwh)) for percent, kwh in losses]
    return sum((percent * kwh for percent, kwh in pairs), Fraction()) / sum(kwh for _, kwh in pairs)


def per_kwh(dong: Fraction, sales_kwh: Fraction, places: int) -> Decimal:
    return rounded(dong / sales_kwh, places)


def market_value(output_wh: Integers, fmp: Integers) -> Fraction:
    """Σ output × FMP, in dong."""
    return Fraction(sum_products(output_wh[None], fmp)[0], DONG)


def spread_value(total_kwh: Decimal, profile_wh: Integers, fmp: Integers) -> Fraction:
    """The market value of a month's total that follows a profile. No half-hour's part is rounded."""
    return Fraction(total_kwh) * Fraction(sum_products(profile_wh[None], fmp)[0], int(profile_wh.sum()) * PRICE_UNIT)
