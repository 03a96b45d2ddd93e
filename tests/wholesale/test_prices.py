"""From bids to prices, and on to a bill."""

import csv
import io
from decimal import Decimal
from fractions import Fraction
from functools import partial
from random import Random

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from scipy.optimize import linprog

from dppa.settlement.exact import PRICE_UNIT
from dppa.wholesale.bids import Band, Unit, bid_in_force, faults
from dppa.wholesale.market import Market
from dppa.wholesale.schedule import MeritOrder, Schedule
from tests.cases import MILL_TOTAL, stamps

OFFERS = {"H": [(100, 0), (200, 900)], "A": [(150, 700), (300, 1100)], "B": [(100, 800), (150, 1100), (200, 1600)]}
SYSTEM = "start,load_mw,fixed_mw,cap,can,generated_kwh,received_kwh"


def schedule(offers, demand_mw, cap=1500):
    rows = [(unit, mw * 1000, price * PRICE_UNIT) for unit, bid in enumerate(offers) for mw, price in bid]
    return Schedule(MeritOrder.of(*np.array(rows).T), demand_mw * 1000, Decimal(cap))


def tables(loads, offers=OFFERS, rest="400,1500,100,1000,1000"):
    times = stamps(len(loads))
    bids = [f"{unit},{at},{mw},{price}" for unit, bid in offers.items() for at in times for mw, price in bid]
    system = [f"{at},{load},{rest}" for at, load in zip(times, loads, strict=True)]
    return {"bids": "\n".join(["unit,start,mw,price", *bids]), "system": "\n".join([SYSTEM, *system])}


@pytest.fixture
def price(run):
    return partial(run, "market-prices")


@pytest.mark.parametrize(
    ("load", "smp", "mw", "short"),
    [
        (850, 900, [200, 150, 100], 0),
        (950, 1100, [200, 225, 125], 0),
        (1080, 1500, [200, 300, 180], 0),
        (1150, 1500, [200, 300, 200], 50),
        (300, 0, [0, 0, 0], 0),
    ],
)
def test_the_worked_schedule(load, smp, mw, short):
    found = schedule(OFFERS.values(), load - 400)
    assert (found.smp, [found.unit_mw[unit] for unit in range(3)], found.short_kw) == (smp, mw, short * 1000)


@pytest.mark.parametrize("seed", range(40))
def test_smp_is_the_dearest_band_that_a_linear_programme_uses(seed):
    random = Random(seed)
    offers = [
        list(
            zip(
                sorted(random.choices(range(3, 300, 3), k=4)),
                sorted(random.choices(range(0, 2000, 100), k=4)),
                strict=True,
            )
        )
        for _ in range(6)
    ]
    bands = [(mw - (bid[n - 1][0] if n else 0), price) for bid in offers for n, (mw, price) in enumerate(bid)]
    demand = random.randint(1, sum(width for width, _ in bands))
    best = linprog([p for _, p in bands], A_eq=[[1] * len(bands)], b_eq=[demand], bounds=[(0, w) for w, _ in bands])
    found = schedule(offers, demand)
    assert found.smp == min(1500, max(price for (_, price), mw in zip(bands, best.x, strict=True) if mw > 1e-6))
    cost = sum(
        mw * Fraction(int(price), PRICE_UNIT) for mw, price in zip(found.band_mw, found.order.prices, strict=True)
    )
    assert (sum(found.band_mw), cost) == (demand, round(best.fun))


def test_the_command_rounds_as_published_and_flags_what_is_odd(price):
    files = tables([850, 1150, 300, 900], rest="400,1500,182.857,1020,1000")
    files["system"] = files["system"].replace(SYSTEM, f"{SYSTEM},intervention") + ",yes"
    outcome = price(**files)
    rows = list(csv.reader(io.StringIO(outcome.out)))
    assert rows[:2] == [
        ["start", "smp", "can", "k", "fmp", "cfmp"],
        ["2025-07-01 00:00", "900.0", "182.9", "1.020000", "1082.9", "1104.5580000"],
    ]
    assert ([row[1] for row in rows[2:]], rows[-1][1:]) == (["1500.0", "0.0", ""], [""] * 5)
    assert all(flag in outcome.err for flag in ("50 MW short", "no bid is needed", "an intervention"))
    heading, *bids = files["bids"].splitlines()
    assert price(bids="\n".join([heading, *reversed(bids), bids[0]])).out == outcome.out


@pytest.mark.parametrize(
    ("files", "refusal"),
    [
        (
            tables([850], {"A": [(100, 900), (200, 800)]}),
            "row 2: the bid of A for 2025-07-01 00:00 is invalid (rules 1 and 2",
        ),
        (tables([850], {"A": [(100, 900), (102, 901)]}), "rule 1: a step"),
        (tables([850], {"A": [(100, 900.05)]}), "rule 2: a price is a multiple"),
        (tables([850], {"A": [(10 * n, n) for n in range(1, 12)]}), "11 bands"),
        (tables([850], {"A": [(100, "")]}), "price is empty"),
        (tables([850], rest="400,1500,100,1000,0"), "received_kwh is 0"),
        (tables([850], rest="400,1500,,1000,1000"), "can is empty"),
        ({**tables([850, 850]), "bids": tables([850])["bids"]}, "no capacity is bid for 2025-07-01 00:30"),
        ({**tables([850]), "units": "unit,kind,bid_cap\nH,hydro,\nA,thermal,1000\nB,thermal,"}, "the unit's bid cap"),
        ({"bids": tables([850])["bids"]}, "no table named system"),
        (tables([850], rest="400,1500.06,100,1000,1000"), "cap must be a multiple"),
        ({name: text.replace("00:30", "01:00") for name, text in tables([850, 850]).items()}, "rows are hourly"),
    ],
)
def test_bad_input_is_refused_with_its_place_and_rule(price, files, refusal):
    outcome = price(**files)
    assert (outcome.status, outcome.out) == (1, "") and refusal in outcome.err


@pytest.mark.parametrize(("cap", "doubted"), [(1840, False), (1840.1, True)])
def test_a_market_cap_over_115_percent_of_the_highest_bid_cap_is_doubted(price, cap, doubted):
    units = "unit,kind,bid_cap\nH,hydro,\nA,thermal,1100\nB,thermal,1600"
    outcome = price(**tables([850], rest=f"400,{cap},100,1000,1000"), units=units)
    assert (outcome.status, "115%" in outcome.err) == (0, doubted)


def test_a_unit_that_the_units_table_lacks_is_named_once(price):
    outcome = price(**tables([850] * 48), units="unit,kind\nH,hydro\nA,thermal")
    assert outcome.status == 1 and outcome.err.count("no row for B") == 1
    assert "the units table has no row for B. Add it there, or correct the name" in outcome.err


def test_a_blank_bid_cap_is_said_to_switch_its_checks_off(price):
    outcome = price(**tables([850]), units="unit,kind,bid_cap\nH,hydro,900\nA,thermal,\nB,thermal,1600")
    assert outcome.status == 0 and "units.csv: there is no bid_cap for A, so" in outcome.err


def bid(*pairs):
    return [Band(Decimal(mw), Decimal(price)) for mw, price in pairs]


THERMAL = Unit(is_thermal=True, pmin_mw=50, declared_mw=100, bid_cap=900)
HYDRO = Unit(is_thermal=False, declared_mw=100, bid_cap=900, release_mw=20, storage_days=9)
RIVER = Unit(is_thermal=False, declared_mw=30, storage_days=1)


@pytest.mark.parametrize(
    ("unit", "pairs", "rule"),
    [
        (THERMAL, [(50, 1), (100, 900)], None),
        (THERMAL, [(20, 1)], None),
        (THERMAL, [(50, 0), (100, 900)], 2),
        (THERMAL, [(20, 5)], 3),
        (HYDRO, [(0, 0), (20, 0), (100, 5)], None),
        (HYDRO, [(20, 0), (90, 5)], 4),
        (Unit(is_thermal=False, earlier_declared_mw=100), [(90, 5)], 5),
        (RIVER, [(10, 1)], 6),
        (HYDRO, [(10, 0), (100, 5)], 7),
        (Unit(is_thermal=False, bid_cap=900, release_mw=20, under_limit_level=True), [(20, 0), (100, 5)], 8),
    ],
)
def test_each_rule_that_needs_the_unit(unit, pairs, rule):
    assert [str(fault)[:6] for fault in faults(bid(*pairs), Market(), unit)] == ([f"rule {rule}"] if rule else [])


def test_default_bids():
    good, bad, monthly = bid((50, 1), (100, 9)), bid((60, 1), (100, 9)), bid((50, 2), (100, 8))
    assert bid_in_force([good, bad], THERMAL, Market(), monthly_default=monthly) == good
    assert bid_in_force([bad, []], THERMAL, Market(), monthly_default=monthly) == monthly
    assert bid_in_force([bid((20, 0), (100, 5)), []], HYDRO, Market()) == bid((20, 0), (100, 900))
    assert bid_in_force([[]], RIVER, Market()) == bid((30, 0))


def test_from_bids_to_a_customers_bill(price, dppa, case):
    # SMP 900 and CAN 100 make the FMP of 1,000 on which the usual case's bill was worked out.
    settled = dppa("settle", case(prices=price(**tables([850] * 48)).out), "--month", "2025-07", "--json").json
    assert settled["bills"][1]["total"] == MILL_TOTAL


def test_the_operator_compares_and_publishes(loaded, api, member):
    operator, files = api("NSMO"), tables([850] * 47 + [950])
    made = operator.post(
        "bids/", **{name: SimpleUploadedFile(f"{name}.csv", text.encode()) for name, text in files.items()}
    )
    path = f"bids/{made['id']}/"
    assert [
        (row["marginal_units"], row["prices"]["fmp"]) for row in operator.get(path + "prices/") if row["differs"]
    ] == [(["A", "B"], "1200")]
    order = operator.get(path + "merit-order/?start=2025-07-01T23:30")
    assert [band["scheduled_kwh"] for band in order if band["is_marginal"]] == ["37500", "12500"]
    assert "published prices: 0. Not yet published: 0" in member("NSMO").post(f"/{path}", follow=True).text
    assert member("NSMO").get(f"/{path}47/").text.count("tag good") == 2
    assert operator.post(path + "publish/") == {"version": None}
