"""How a period, a line and a hold are put into words."""

from dataclasses import replace
from datetime import date, datetime

import pytest

from dppa.settlement.engine import settle
from dppa.settlement.periods import Days, Span
from tests.engine.one_day import SITE, day, rates, series

FIRST, THIRD = date(2025, 7, 1), date(2025, 7, 3)


def july(number, hour=0):
    return datetime(2025, 7, number, hour)


@pytest.mark.parametrize(
    ("period", "words"),
    [
        (Days(FIRST, THIRD), "2025-07-01 to 2025-07-02"),
        (Days(FIRST), "from 2025-07-01"),
        (Days(None, THIRD), "until 2025-07-02"),
        (Days(), "all dates"),
        (Span(july(1), july(2)), "all of 2025-07-01"),
        (Span(july(1), july(3)), "2025-07-01 to 2025-07-02"),
        (Span(july(1), july(1, 2)), "2025-07-01 00:00–02:00"),
        (Span(july(1, 22), july(2)), "2025-07-01 22:00–24:00"),
        (Span(july(1, 22), july(2, 22)), "2025-07-01 22:00 to 2025-07-02 22:00"),
    ],
)
def test_a_period_names_its_last_day_or_the_time_that_it_ends(period, words):
    assert str(period.describe()) == words


def test_a_line_names_its_factor_band_or_percentage():
    [bill] = settle(day(sites=(replace(SITE, buys_reactive=True),), reactive={"L": series(225)})).bills
    labels = [str(line.label) for line in bill.lines]
    assert labels[:2] == ["Energy at the market price, K_PP 1.25", "Power system services"]
    assert labels[3] == "Energy at the retail price, normal hours"
    assert labels[-1].endswith("cos φ 0.8: 12.5%")


def test_a_hold_names_the_meter_or_rate_and_the_time():
    hold = settle(day(contracts=(), L=series(300, {3: None}), rates=rates(vat_percent=None))).holds[0]
    reading, rate = (str(reason.describe()) for reason in hold.reasons)
    assert "L" in reading and "2025-07-01 01:30–02:00" in reading
    assert "VAT" in rate and "all of 2025-07-01" in rate
