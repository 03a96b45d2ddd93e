"""A whole year's CAN, and what is said of a year that is not whole."""

import pytest

from tests.cases import stamps
from tests.wholesale.tables import refusal, rows, table

YEAR = stamps(366 * 48, "2024-01-01")


@pytest.fixture
def price(run):
    def command(starts, spot=1000, **output):
        return run(
            "capacity-price",
            candidates=table(
                "candidate,fixed_price,variable_price,pricing_kwh", *(f"{n},300,900,{len(starts) * 50}" for n in output)
            ),
            simulation=table("candidate,start,kwh", *(f"{n},{at},{kwh}" for n, kwh in output.items() for at in starts)),
            forecast=table("start,load_mw,price", *(f"{at},30000,{spot}" for at in starts)),
        )

    return command


@pytest.mark.slow
def test_a_whole_leap_year(price):
    outcome = price(YEAR, A=50)
    # It lacks 1,200 − 1,000 a kWh. Equal peaks give each month a twelfth: 200 × 30.5 over the month's days.
    assert {can for start, can in rows(outcome) if start[5:7] in ("01", "02", "04")} == {"196.8", "210.3", "203.3"}
    assert len(rows(outcome)) == 17_568 and "lacks" not in outcome.err


@pytest.mark.slow
def test_a_leap_year_of_365_days_has_a_gap(price, settings):
    settings.DPPA_MARKET_MINUTES = 60
    outcome = price([at for at in YEAR[::2] if "02-29" not in at], A=50)
    assert "forecast.csv: it lacks 24 of the year's 8,784 intervals, the first at 2024-02-29 00:00" in outcome.err


def test_a_candidate_with_no_output_is_named(price):
    assert "simulation.csv: the output of B is all 0" in price(YEAR[:2], A=50, B=0).err


def test_a_surplus_is_refused_with_its_amount(price):
    assert "A earns 30,000 VND over its cost" in refusal(price(YEAR[:2], spot=1500, A=50))
