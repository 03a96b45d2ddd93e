"""Bid caps, bids in force and contract quantities, through their commands. The figures are worked by hand."""

import pytest

from tests.cases import stamps
from tests.wholesale.tables import rows

THERMAL = """unit,period,installed_mw,kwh,hours,variable_price,main_price,main_heat_rate,aux_price,aux_heat_rate,other_price,diesel
BASE,year,100,6000000,100,9,2000,0.5,10000,0.001,5.55,
MID,month,100,6000000,100,1000,,,,,,
PEAK,month,100,2500000,100,3000,,,,,,yes"""  # noqa: E501
HYDRO = "unit,storage_days,water_value,special\nBIG,8,100,\nWEEK,7,100,\nDEAR,30,2000,\nLOW,30,100,yes\nRIVER,1,0,"


def test_bid_caps(run):
    outcome = run("bid-caps", thermal=THERMAL, hydro=HYDRO)
    # The mean thermal cap is (1,015.55 + 1,050 + 3,600) / 3 = 1,888.51…
    assert {unit: cap for unit, _, cap, _ in rows(outcome)} == {
        **{"BASE": "1015.5", "MID": "1050.0", "PEAK": "3600.0"},
        **{"BIG": "1888.5", "WEEK": "2400.0", "DEAR": "2400.0", "LOW": "3600.0", "RIVER": "0.0"},
    }
    assert "at most 4,140 VND/kWh" in outcome.err


@pytest.mark.parametrize(
    ("thermal", "refusal"),
    [
        (THERMAL.replace("yes", ""), "special cap of LOW"),
        (THERMAL.replace("5.55", ""), "row 2: other_price is empty"),
        (THERMAL.replace("2500000", "25000000"), "row 4: kwh is more"),
        (THERMAL.replace("MID", "BIG"), "BIG: a unit is either"),
    ],
)
def test_a_cap_is_never_guessed(run, thermal, refusal):
    assert refusal in run("bid-caps", thermal=thermal, hydro=HYDRO).err


UNITS = "unit,kind,bid_cap,pmin_mw,declared_mw,release_mw\nT,thermal,900,50,50,\nH,hydro,700,,100,20"
FIRST, SECOND = "2025-07-02 00:00", "2025-07-02 00:30"


def offer(received, first, *rest, day=FIRST):
    """One price for the day's first interval, and perhaps one for all the others."""
    prices = [first, *rest * 47]
    return [f"T,2025-{received},{start},50,{price}" for start, price in zip(stamps(48, day), prices, strict=False)]


@pytest.mark.parametrize(
    ("offers", "prices", "warning"),
    [
        (offer("07-01 09:00", 5, 6) + offer("07-01 11:30", 7, 8), ["7", "8"], "H gets its default"),
        (offer("07-01 09:00", 5, 6) + offer("07-01 11:31", 7, 8), ["5", "6"], "after closure"),
        (offer("07-01 09:00", 5, 6) + offer("07-01 10:00", 7, 901), ["5", "6"], "00:30: rule 2"),
        (offer("07-01 09:00", 5, 6) + offer("07-01 10:00", 7), ["5", "6"], "00:30: it has no bands"),
        (offer("07-01 10:00", 7, 901), ["300", "300"], "T gets its default"),
        (
            offer("06-30 09:00", 1, 2, day="2025-07-01") + offer("07-01 12:00", 7, 8),
            ["1", "2"],
            "T gets its default bid for 2025-07-02 (none came in time)",
        ),
    ],
)
def test_the_bid_in_force_at_closure(run, offers, prices, warning):
    table = "\n".join(["unit,received,start,mw,price", *offers])
    outcome = run("final-bids", offers=table, units=UNITS, defaults="unit,mw,price\nT,50,300")
    assert [price for unit, start, _, price in rows(outcome) if unit == "T" and start in (FIRST, SECOND)] == prices
    assert [row[2:] for row in rows(outcome) if row[:2] == ["H", FIRST]] == [["20", "0"], ["100", "700"]]
    assert warning in outcome.err


def test_a_unit_with_no_valid_bid_and_no_default_is_refused(run):
    table = "\n".join(["unit,received,start,mw,price", *offer("07-01 10:00", 901)])
    outcome = run("final-bids", offers=table, units=UNITS.replace("700", ""))
    assert outcome.out == "" and "T has no valid bid" in outcome.err and "H needs its declared_mw" in outcome.err


PLANTS = "plant,ratio_percent,average_kwh,a,b,agreed_kwh,entrant\nP,80,1000,0.9,1.1,,\nAGREED,,,,,24,\nNEW,60,,,,,yes"
PLAN = "\n".join(
    [
        "plant,month,planned_kwh,adjusted_kwh,available_kwh",
        *(f"P,2025-{n:02},{500 if n == 1 else 100},{'70' * (n == 4)},{'50' * (n == 5)}" for n in range(1, 13)),
        *(f"AGREED,2025-{n:02},7,," for n in range(1, 13)),
        *(f"NEW,2025-{n},{n},," for n in (11, 12)),
    ]
)


def test_a_years_quantity_goes_into_months_and_is_adjusted(run):
    outcome = run(
        "contract-quantities", plants=PLANTS, plan=PLAN, moves="plant,from_month,to_month,kwh\nP,2025-02,2025-03,5"
    )
    found = {plant: [float(kwh) for own, _, kwh in rows(outcome) if own == plant] for plant in ("P", "AGREED", "NEW")}
    # 1,600 planned is cut to 1.1 × 1,000, of which 80% is 880: 55 for each 100 planned.
    assert found == {"P": [275, 50, 60, 70, 50, *[55] * 7], "AGREED": [2] * 12, "NEW": [6.6, 7.2]}
    assert "P: the year's quantity is 880 kWh, and 890 kWh after" in outcome.err


@pytest.mark.parametrize(
    ("changes", "refusal"),
    [
        ({"plan": PLAN.replace("P,2025-12,100,,\n", "")}, "plan.csv: there is no row for P, 2025-12"),
        ({"plants": PLANTS.replace("P,80", "P,59")}, "ratio_percent is 59"),
        ({"moves": "plant,from_month,to_month,kwh\nP,2025-12,2026-01,5"}, "only within its year"),
    ],
)
def test_a_plan_that_breaks_a_rule_is_refused(run, changes, refusal):
    assert refusal in run("contract-quantities", **{"plants": PLANTS, "plan": PLAN} | changes).err


def test_each_contract_may_have_its_own_profile_and_the_market_may_be_hourly(run, settings):
    settings.DPPA_MARKET_MINUTES = 60
    hours = stamps(1488)[::2]
    profile = [
        "start,value,contract",
        *(f"{at},1," for at in hours),
        *(f"{at},{n % 2},B" for n, at in enumerate(hours)),
    ]
    found = rows(run("spread", totals="contract,month,kwh\nA,2025-07,744\nB,2025-07,744", profile="\n".join(profile)))
    assert [kwh for _, start, kwh in found if start < hours[2]] == ["1.000", "1.000", "0.000", "2.000"]
