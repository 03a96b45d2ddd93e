"""The small steps, each at its edge."""

from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from dppa.language.messages import InputError
from dppa.settlement import exact, yearly
from dppa.settlement.engine import settle
from dppa.settlement.parties import Purpose, QuantityRule
from dppa.settlement.periods import Days, Month, Span
from dppa.settlement.prices import complete_prices
from dppa.settlement.rates import Bounds, RateName, SiteClass, Source, Standing, rate_fault
from dppa.settlement.rules import KWH, WH
from dppa.settlement.series import Quality
from dppa.settlement.shares import overallocations
from tests.engine.one_day import JULY, SITE, contract, day, rates, series, spot, where


@pytest.mark.parametrize(
    ("numerator", "denominator", "whole"),
    [(5, 2, 3), (-5, 2, -3), (5, -2, -3), (-5, -2, 3), (4, 3, 1), (-4, 3, -1), (-5, 3, -2), (0, -3, 0), (1, -1, -1)],
)
def test_halves_go_away_from_zero(numerator, denominator, whole):
    assert exact.nearest(numerator, denominator) == whole


def test_figures_for_display():
    assert (exact.percentage(2, 3), exact.percentage(1, 0)) == (Decimal("66.7"), None)
    assert (exact.percentage(1, 1), exact.rounded_mean([1000, 2010], 3, shown=1)) == (100, Decimal("1.5"))
    assert (exact.rounded_mean([1000, 2010], 3, shown=2), exact.rounded_mean([], 3, shown=2)) == (Decimal("1.51"), None)


def test_a_rate_may_have_decimals():
    assert exact.amount_at(3000, Decimal("0.25")) == 1
    [bill] = settle(day(rates=rates(retail_peak="3000.5"))).bills
    assert bill.retail_subtotal == 28_200_000 + 10 * 300 // 2


def test_a_generated_quantity_drops_the_part_of_a_wh():
    terms = contract(quantity=QuantityRule.GENERATED)
    assert settle(day(contracts=(terms,), G=series("0.007"))).forwards[0].quantity_wh == 48


def test_a_rate_that_comes_back_is_one_line_and_one_that_the_site_never_paid_is_none():
    def service(value, first, last):
        return replace(rates()[0], value=Decimal(value), days=Days.inclusive(date(2025, 7, first), date(2025, 7, last)))

    changing = (*rates(service=None), service(300, 1, 1), service(400, 2, 2), service(300, 3, 31))
    [bill] = settle(day(rates=changing)).bills
    assert [(line.rate, line.amount) for line in bill.lines if line.component == "c_dppa"] == [(300, 2_880_000)]


def test_a_share_whose_parties_never_meet_counts_for_nothing_and_hides_no_excess():
    later = replace(SITE, code="T", days=Days(date(2026, 1, 1)))
    idle = replace(contract("A", share_percent=Decimal(100)), site="T")
    contracts = (idle, contract(share_percent=Decimal(60)), contract("H", share_percent=Decimal(41)))
    [excess] = overallocations(day(sites=(SITE, later), contracts=contracts).terms)
    assert excess.percent == 101


def test_whole_kwh_are_rounded_once():
    readings = series(None, {0: "0.5", 1: "0.5", 2: "-0.5", 3: "0.499"}, flagged={1: Quality.ROUNDED_UP})
    assert KWH.reading(readings)[:4].tolist() == [1000, 0, -1000, 0]
    assert (KWH.total(1500), KWH.total(1499), WH.total(1499)) == (2000, 1000, 1499)


def test_a_forward_difference_is_rounded_once_and_the_statement_shows_the_dong_between():
    terms = contract(quantity=QuantityRule.FIXED, fixed_kwh=Decimal("0.001"), price=Decimal("1010.5"))
    [forward] = settle(day(contracts=(terms,), prices=spot(series(1008, places=8)))).forwards
    # 48.504 less 48.384
    assert (forward.contract_value, forward.spot_value, forward.difference) == (49, 48, 0)
    assert forward.rounding_difference == -1


@pytest.mark.parametrize(
    ("given", "completed"),
    [
        ({"smp": 900, "can": 100, "k": 1_020_000}, {"fmp": 1000, "cfmp": 1020}),
        ({"fmp": 1000, "cfmp": 1020}, {"k": 1_020_000}),
        ({"smp": 1, "can": 1, "fmp": 1000, "k": 1_000_000, "cfmp": 7}, {}),
        ({"smp": 900, "k": 1_000_000}, {}),
        ({"can": 100, "cfmp": 5}, {}),
        ({"fmp": 1000}, {}),
        ({"fmp": 0, "cfmp": 0}, {}),
    ],
)
def test_only_prices_that_follow_from_others_are_filled_in(given, completed):
    known = dict.fromkeys(("smp", "can", "fmp", "k", "cfmp")) | given
    assert complete_prices(**known) == known | completed


@pytest.mark.parametrize(
    ("name", "allowed", "refused"),
    [
        ("service", ["0", "100000", "0.00000001"], ["-0.00000001", "100001", "0.000000001"]),
        ("offset", ["-100000"], ["-100001"]),
        ("kpp_hv", ["0.5", "2", "1.000001"], ["0.499999", "2.000001", "1.0000001"]),
        ("vat_percent", ["0", "1", "100"], ["0.08", "101", "-1"]),
    ],
)
def test_the_range_of_each_rate(name, allowed, refused):
    assert [value for value in allowed + refused if rate_fault(RateName(name), Decimal(value))] == refused


def test_the_edges_of_a_tariffs_class():
    def within(**bounds):
        return [value for value in (None, 21, 22, 23) if value in Bounds(**bounds)]

    assert [within(at_least=22), within(over=22), within(at_most=22), within(under=22)] == [
        [22, 23],
        [23],
        [21, 22],
        [21],
    ]
    assert SITE in SiteClass(key="", purposes=(Purpose.MANUFACTURING,), kv=Bounds(at_least=22))
    for narrower in ({"purposes": (Purpose.DATA_CENTRE,)}, {"kv": Bounds(over=22)}, {"mva": Bounds(over=0)}):
        assert SITE not in SiteClass(key="", **narrower)


def test_a_sites_own_rate_beats_an_entered_one_which_beats_a_published_one():
    def service(*extra):
        return settle(day(rates=(*extra, *rates(service=None)))).bills[0].lines[1].rate

    entered = rates()[0]
    published = replace(entered, value=Decimal(1), source=Source("", Standing.PRIMARY))
    own = replace(entered, value=Decimal(2), site="S")
    assert [service(published), service(entered, published), service(own, entered, published)] == [1, 300, 2]


def test_a_later_series_hides_an_earlier_only_where_it_says_something():
    earlier = series(5, count=5, flagged={3: Quality.ESTIMATED})
    later = series(None, {0: 6, 3: 5, 4: 5}, count=5, flagged={1: Quality.CLEARED})
    assert [later.over(earlier).at(n) for n in range(5)] == [6000, None, 5000, 5000, 5000]
    assert where(later.differs_from(earlier)) == [0, 1, 3]
    assert where(later.marked(Quality.ESTIMATED).flagged(Quality.ESTIMATED)) == [0, 3, 4]
    assert where(earlier.only(later.present).flagged(Quality.ESTIMATED)) == [3]
    assert where(series(None, {0: 0, 1: "-0.001"}).negative) == [1]


def test_periods_end_before_their_end():
    first, second, third = (date(2025, 7, number) for number in (1, 2, 3))
    assert [one in Days(second, third) for one in (first, second, third)] == [False, True, False]
    assert (Days.inclusive(first, second), Days.inclusive(first, None)) == (Days(first, third), Days(first))
    assert Month.parse_range("2025-07") == [JULY]
    assert JULY.days_of(JULY.mask(Span(datetime(2025, 7, 1, 23, 30), datetime(2025, 7, 2, 0, 30)))) == Days(
        first, third
    )
    assert Days(first, second).overlap(Days(second)) is None
    assert JULY.days.covers(JULY) and not Days(second).covers(JULY) and not Days(None, date(2025, 7, 31)).covers(JULY)
    assert where(JULY.mask(Span(datetime(2025, 7, 1, 0, 10), datetime(2025, 7, 1, 1, 10)))) == [1, 2]
    assert (Month(2024, 2).intervals, Month(2024, 2).dates[-1]) == (29 * 48, date(2024, 2, 29))
    assert Month.parse_range("2024-12..2026-01") == [Month(2024, 12).plus(n) for n in range(14)]
    assert Month.parse_range("2000-01:2000-01") == [Month(2000, 1)] and Month.parse("2099-12") == Month(2099, 12)


@pytest.mark.parametrize("text", ["2025-13", "1999-12", "2100-01", "2025-08..2025-07"])
def test_what_is_no_month(text):
    with pytest.raises(ValueError, match="Write it as"):
        Month.parse_range(text)


def test_the_yearly_rates_arithmetic():
    assert yearly.loss_factors(Decimal(20), Decimal("37.5")) == (Decimal("1.25"), 2)
    assert yearly.loss_factors(Decimal(0), Decimal(0)) == (1, 1)
    for losses in ((-1, 5), (5, -1), (20, 38), (100, 0), (200, 200)):
        with pytest.raises(InputError):
            yearly.loss_factors(*map(Decimal, losses))
    assert yearly.pooled_percent([(Decimal(1), Decimal(300)), (Decimal(5), Decimal(100))]) == 2
    assert yearly.per_kwh(Fraction(200), Fraction(3), 2) == Decimal("66.67")
    output, fmp = np.array([1000, 3000]), np.array([100, 200]) * 10**8
    assert (yearly.market_value(output, fmp), yearly.spread_value(Decimal(40), output, fmp)) == (700, 7000)
