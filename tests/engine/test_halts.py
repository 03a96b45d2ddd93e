"""A suspended market, a suspended plant's fallback, and assumed rates. Each price tells which day it is of."""

from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pytest

from dppa.market.published import published_limits, published_rates
from dppa.settlement.assuming import with_assumed
from dppa.settlement.dependencies import Dependencies
from dppa.settlement.engine import settle
from dppa.settlement.halts import Halts
from dppa.settlement.limits import REGIONS, Limit, fallback_price
from dppa.settlement.narrowing import with_terms
from dppa.settlement.parties import Suspension, Technology
from dppa.settlement.periods import Days, Month
from dppa.settlement.prices import SpotPrices
from dppa.settlement.results import Kind
from dppa.settlement.rules import DRAFT_2025
from dppa.settlement.series import MISSING, Quality, Series
from tests.engine.one_day import PLANT, SITE, SOURCE, day, faults, series

JUNE, SEPTEMBER = Month(2026, 6), Month(2026, 9)
TWO_DAYS = Days(date(2026, 6, 25), date(2026, 6, 27))
HALT = Suspension("market", datetime(2026, 6, 25), datetime(2026, 6, 27))


def by_day(month=JUNE):
    """1,000 + the day of the month."""
    values = np.repeat([(1000 + one.day) * 10**8 for one in month.dates], 48)
    k = Series.of(np.full(month.intervals, 10**6))
    return SpotPrices.of({"fmp": Series.of(values), "cfmp": Series.of(values.copy()), "k": k}, month)


def june(*suspensions, **changes):
    whole = {"count": JUNE.intervals, "month": JUNE}
    usual = {
        **{"month": JUNE, "prices": by_day(), "G": series(1000, **whole), "L": series(300, **whole)},
        **{"plants": (replace(PLANT, days=TWO_DAYS),), "sites": (replace(SITE, days=TWO_DAYS),)},
        **{"suspensions": suspensions, "limits": published_limits()},
    }
    return day(**usual | changes)


@pytest.mark.parametrize(
    ("moment", "lender"),
    [
        (datetime(2026, 9, 8, 9, 30), None),
        (datetime(2026, 9, 8, 10), datetime(2026, 9, 1, 10)),
        (datetime(2026, 9, 15, 9, 30), datetime(2026, 9, 8, 9, 30)),
        (datetime(2026, 9, 15, 10), datetime(2026, 9, 1, 10)),
        (datetime(2026, 9, 17), None),
    ],
)
def test_each_half_hour_takes_the_latest_week_in_which_the_market_ran(moment, lender):
    halts = Halts(SEPTEMBER, [Suspension("market", datetime(2026, 9, 8, 10), datetime(2026, 9, 17))])
    assert halts.lender_of(SEPTEMBER.between(moment, None).start) == lender


def test_a_suspension_before_the_amendment_is_stepped_over_too():
    earlier = Suspension("market", datetime(2026, 6, 19), datetime(2026, 6, 20))
    assert Halts(JUNE, [HALT, earlier]).lender_of(25 * 48) == datetime(2026, 6, 12)


def test_trade_stops_on_25_june_and_goes_on_from_the_26th():
    result = settle(june(HALT))
    [bill], [spot], [forward] = result.bills, result.plants, result.forwards
    # One day of 9,600 matched kWh and 48,000 made, at 19 June's price.
    assert (bill.matched_wh, bill.lines[0].amount) == (9_600_000, 9600 * 1019 * 5 // 4)
    assert (spot.revenue, spot.suspended_wh, spot.fallback_wh) == (48_000 * 1019, 48_000_000, 0)
    assert forward.difference == 9600 * (1200 - 1019)
    for figures in (bill, spot, forward):
        [loan] = figures.doubt.loans
        assert str(loan.describe()) == "all of 2026-06-26 takes the prices of all of 2026-06-19"


@pytest.mark.parametrize(
    ("inputs", "rules"),
    [
        (june(replace(HALT, terminated=True)), {}),
        (june(HALT, replace(HALT, terminated=True)), {}),
        (june(HALT, follows_amendment=False), {}),
        (june(HALT), {"rules": DRAFT_2025}),
    ],
)
def test_a_termination_the_draft_and_an_earlier_run_still_stop_trade(inputs, rules):
    result = settle(inputs, **rules)
    assert (result.bills[0].matched_wh, result.plants[0].revenue, result.forwards) == (0, 0, ())
    assert (result.bills[0].doubt.loans, result.plants[0].fallback_wh) == ((), 0)


def test_a_partys_own_suspension_still_stops_it():
    result = settle(june(HALT, Suspension("S", datetime(2026, 6, 26, 12), None)))
    assert (result.bills[0].matched_wh, result.plants[0].generated_wh) == (4_800_000, 48_000_000)
    assert result.bills[0].doubt.loans[0].span.intervals == 24


def test_a_hold_names_the_earlier_half_hour_and_a_provisional_price_stays_so():
    prices = by_day()
    prices.fmp.flags[18 * 48 + 1] = Quality.PROVISIONAL
    assert settle(june(HALT, prices=prices)).bills[0].doubt.provisional_intervals == 1
    prices.fmp.values[18 * 48 + 20] = MISSING
    for hold in settle(june(HALT, prices=prices)).held:
        assert "(FMP) for 2026-06-19 10:00–10:30, which the suspended" in str(hold.reasons[0].describe())


def test_a_suspension_with_no_first_day_has_no_price_to_borrow():
    assert faults(settle(june(replace(HALT, start=None))))["P"] == [("missing_price", "FMP", 48)]


def test_only_the_lending_price_is_depended_on():
    def changes(interval):
        prices = by_day()
        prices.fmp.values[interval] += 1
        now, then = (Dependencies(june(HALT, prices=one).with_borrowed_prices(None)) for one in (prices, by_day()))
        return now.changes(then, Kind.BILL, "S")

    assert (changes(18 * 48), changes(25 * 48)) == (["prices"], [])


def test_the_fallback_begins_on_26_june_and_stays_out_of_the_revenue():
    [spot] = settle(june(Suspension("P", datetime(2026, 6, 25), datetime(2026, 6, 26, 5)))).plants
    assert (spot.fallback_wh, spot.fallback_revenue, spot.fallback_price) == (10_000_000, 8_448_000, Decimal("844.8"))
    assert (spot.suspended_wh, spot.total) == (58_000_000, 38_000 * 1026)


def test_a_buyers_suspension_leaves_the_plant_on_the_spot_price():
    [spot] = settle(june(Suspension("S", None, None))).plants
    assert (spot.fallback_wh, spot.fallback_revenue, spot.revenue) == (0, 0, 48_000 * (1025 + 1026))


def test_an_unknown_fallback_warns_and_holds_no_one():
    biomass = replace(PLANT, days=TWO_DAYS, technology=Technology.BIOMASS)
    result = settle(june(Suspension("P", None, None), plants=(biomass,)))
    assert (result.plants[0].fallback_wh, result.plants[0].fallback_revenue, result.holds) == (48_000_000, None, ())
    assert [warning.fault for warning in result.warnings] == ["unknown_fallback"]


def everywhere(name, value):
    return [Limit(name, region, Decimal(value), SOURCE) for region in REGIONS]


@pytest.mark.parametrize(
    ("technology", "on", "entered", "price"),
    [
        ("solar", date(2026, 12, 31), [], "844.8"),
        ("solar", date(2027, 1, 1), [], None),
        ("wind", date(2027, 1, 1), everywhere("surplus_price", 900), None),
        ("biomass", date(2026, 7, 1), everywhere("biomass", 800), "800"),
        ("biomass", date(2026, 7, 1), everywhere("biomass", 2000)[:2], None),
        # Over the south's ceiling of 1,012 until 4 November, so the region matters. Then the lowest is 1,104.32.
        ("solar", date(2026, 11, 4), everywhere("surplus_price", 1100), None),
        ("solar", date(2026, 11, 5), everywhere("surplus_price", 1100), "1100"),
        (
            "solar",
            date(2026, 11, 4),
            [*everywhere("surplus_price", 1100), Limit("", "", 1012, SOURCE, plant="P")],
            "1012",
        ),
        ("solar", date(2026, 11, 4), [Limit("", "", 1, SOURCE, plant="Q")], "844.8"),
    ],
)
def test_the_fallback_price(technology, on, entered, price):
    found = fallback_price(replace(PLANT, technology=Technology(technology)), on, [*published_limits(), *entered])
    assert found == (price and Decimal(price))


@pytest.mark.parametrize(
    ("name", "on", "south", "standing"),
    [
        ("ground_solar", date(2025, 12, 31), "1012.0", ("secondary", False)),
        ("ground_solar", date(2026, 1, 1), "1012.0", ("inferred", True)),
        ("ground_solar", date(2026, 11, 4), "1012.0", ("inferred", True)),
        ("ground_solar", date(2026, 11, 5), "1104.32", ("secondary", False)),
        ("floating_storage", date(2027, 12, 31), "1461.39", ("inferred", True)),
        ("floating_storage", date(2028, 1, 1), None, None),
        ("onshore_wind", date(2026, 12, 31), "1840.3", ("inferred", True)),
        ("onshore_wind", date(2027, 1, 1), None, None),
        ("surplus_price", date(2025, 12, 31), None, None),
        ("surplus_price", date(2026, 1, 1), "844.8", ("secondary", False)),
    ],
)
def test_published_limits_keep_to_their_days(name, on, south, standing):
    found = [one for one in published_limits() if (one.name, one.region) == (name, "south") and on in one.days]
    shown = [(str(one.value), (one.source.standing, one.source.provisional)) for one in found]
    assert shown == ([(south, standing)] if south else [])


def test_assumed_rates_fill_only_what_is_missing_and_are_named():
    held = june(rates=published_rates())
    assert {subject for _, subject, _ in faults(settle(held))["S"]} == {"kpp_mv", "service", "offset"}
    result = settle(with_terms(held, rates=with_assumed(published_rates(), published_rates())))
    for figures in (*result.bills, *result.forwards):
        assumed = {one.name: str(one.value) for one in figures.doubt.assumed}
        assert assumed == {"kpp_mv": "1.027263", "service": "360.14", "offset": "163.2"}
    real = settle(with_terms(june(), rates=with_assumed(june().terms.rates, published_rates())))
    assert real == settle(june())
