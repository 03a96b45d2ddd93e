"""The arithmetic of the yearly rates (art. 16.3, 16.4, appendix IV). Each rate is rounded once."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from dppa.language.messages import InputError, msg
from dppa.settlement.exact import DONG, FACTOR_PLACES, MOST_FACTOR, PRICE_UNIT, Integers, rounded, sum_products

# As in the figures that EVN has published. The decree gives none.
SERVICE_PLACES = 2
OFFSET_PLACES = 3


def loss_factors(hv_percent: Decimal | Fraction, mv_percent: Decimal | Fraction) -> tuple[Decimal, Decimal]:
    """K_PP at 110 kV and above, and at 22 to under 110 kV."""
    # What is left of the energy after each grid's losses.
    high = 1 - Fraction(hv_percent) / 100
    medium = 1 - Fraction(mv_percent) / 100
    if not (0 < high <= 1 and 0 < medium <= 1 and high * medium * Fraction(MOST_FACTOR) >= 1):
        raise InputError(msg("Loss rates cannot be negative, or together over 50%. Give percentages, such as 1.25."))
    kpp_hv = rounded(1 / high, FACTOR_PLACES)
    kpp_mv = rounded(1 / (high * medium), FACTOR_PLACES)
    return kpp_hv, kpp_mv


def pooled_percent(losses: Iterable[tuple[Decimal, Decimal]]) -> Fraction:
    """Several grids' loss rate, from each one's percentage and the energy that it received."""
    weighted = Fraction()
    received_kwh = Fraction()
    for percent, kwh in losses:
        weighted += Fraction(percent) * Fraction(kwh)
        received_kwh += Fraction(kwh)
    return weighted / received_kwh


def per_kwh(dong: Fraction, sales_kwh: Fraction, places: int) -> Decimal:
    return rounded(dong / sales_kwh, places)


def market_value(output_wh: Integers, fmp: Integers) -> Fraction:
    """Σ output × FMP, in dong."""
    return Fraction(sum_products(output_wh[None], fmp)[0], DONG)


def spread_value(total_kwh: Decimal, profile_wh: Integers, fmp: Integers) -> Fraction:
    """The market value of a month's total that follows a profile. No half-hour's part is rounded."""
    [profile_value] = sum_products(profile_wh[None], fmp)
    average_fmp = Fraction(profile_value, int(profile_wh.sum()) * PRICE_UNIT)
    return Fraction(total_kwh) * average_fmp
