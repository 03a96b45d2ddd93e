"""The worked examples again, through the commands."""

import csv
import io
from decimal import Decimal

import openpyxl
import pytest

from tests.cases import stamps

AT = "2025-07-01 00:00"
# Unit U is the worked plant. W is out of its fleet, and sets the lowest bid of 1.
MARKET = {
    "bids": f"unit,start,mw,price\nU,{AT},150,1000\nU,{AT},200,1600\nW,{AT},20,1",
    "system": f"start,load_mw,fixed_mw,cap,can,generated_kwh,received_kwh\n{AT},200,0,1500,200,102,100",
    "fleet": "unit,plant,kind,installed_mw,kqd,ramp,opening_mw,direct\nU,P/1,thermal,200,0.95,2,180,yes",
    "orders": "unit,time,mw\nU,2025-07-01 00:25,200",
    "metering": f"unit,start,kwh\nU,{AT},190000",
    "contracts": f"plant,start,kwh,price\nP/1,{AT},160000,1400",
    "buyers": f"buyer,start,kwh\nA,{AT},600000\nB,{AT},400000",
    "allocation": "month,contract_kwh,forecast_kwh\n2025-07,1,10",
}


@pytest.fixture
def statements(run, tmp_path, settings):
    settings.DPPA_MARKET_MINUTES = 60

    def written(**changes):
        outcome = run("market-statements", "--out", tmp_path / "out", **MARKET | changes)
        books = {path.stem: openpyxl.load_workbook(path) for path in tmp_path.glob("out/*.xlsx")}
        return outcome.err if outcome.status else {n: [list(s.values)[5:] for s in book] for n, book in books.items()}

    return written


def test_the_worked_plant_and_its_buyers(statements):
    books = statements()
    summary, _, as_bid, *_ = books["plant1-p_1-2025-07-01"]
    amounts = [272_809_500, 240_000_000, 32_800_000, 0, 9_500, 38_000_000, 0, 310_809_500, -48_000_000]
    assert [amount for _, amount in summary] == amounts == [amount for _, amount in books["plant1-p_1-2025-07"][0]]
    assert (as_bid[-1][2], as_bid[-1][4]) == (20.5, 32_800_000)
    # Cm1 is that of the worked buyers, and the plant's 310,809,500 is shared 60 to 40.
    shares = [[amount for _, amount in books[f"{name}-2025-07"][0][:2]] for name in ("buyer1-a", "buyer2-b")]
    assert shares == [[104_040_000, 186_485_700], [69_360_000, 124_323_800]]


def test_under_generation_is_charged_against_the_dearest_price_paid(statements):
    books = statements(
        metering=f"unit,start,kwh\nU,{AT},161500", contracts=MARKET["contracts"].replace("160000", "150000")
    )
    summary = books["plant1-p_1-2025-07"][0]
    assert (summary[0][1], summary[4][1]) == (241_500_000, -1_900_000)


def test_what_an_idle_unit_draws_comes_off_its_plant(statements):
    books = statements(
        fleet=MARKET["fleet"] + "\nV,P/1,thermal,20,1,2,0,yes", metering=MARKET["metering"] + f"\nV,{AT},-2000"
    )
    assert books["plant1-p_1-2025-07"][0][5][1] == 188_000 * 200


@pytest.mark.parametrize(
    ("kind", "columns", "cells", "deviation"),
    [("thermal", "starting", "yes", 0), ("hydro", "starting", "yes", 9_500), ("thermal", "terminal_kwh", 195_000, 0)],
)
def test_what_excuses_a_deviation(statements, kind, columns, cells, deviation):
    metering = f"unit,start,kwh,{columns}\nU,{AT},190000,{cells}"
    books = statements(fleet=MARKET["fleet"].replace("thermal", kind), metering=metering)
    assert books["plant1-p_1-2025-07"][0][4][1] == deviation


def test_an_order_in_another_interval_does_not_end_a_units_agc(statements):
    later = "2025-07-01 01:00"
    tables = {**MARKET, "metering": f"unit,start,kwh,agc\nU,{AT},190000,yes"}
    twice = {
        name: "\n".join([text, *(row.replace(AT, later) for row in text.splitlines()[1:])])
        for name, text in tables.items()
    }
    twice |= {"orders": "unit,time,mw\nU,2025-07-01 01:30,180", "contracts": twice["contracts"].replace("160000", "0")}
    # 200 MW at the terminals against 180 scheduled: 19,000 kWh at the meter, at the bid of 1,600.
    assert statements(**twice)["plant1-p_1-2025-07-01"][3][0][2:] == (19, 1600, 30_400_000)


def test_buyers_pay_a_plants_total_to_the_dong(statements):
    buyers = "\n".join(
        ["buyer,start,kwh", *(f"{buyer},{AT},{kwh}" for buyer, kwh in zip("ABCD", (7, 7, 7, 0), strict=True))]
    )
    books = statements(buyers=buyers, metering=f"unit,start,kwh,reserve_kwh\nU,{AT},180500,1000")
    paid = [dict(book[0]) for name, book in books.items() if name.startswith("buyer") and name.endswith("07")]
    assert sum(own["Rdt, P/1"] for own in paid) == 200_000
    assert sum(own["TCm2, P/1"] for own in paid) + 200_000 == dict(books["plant1-p_1-2025-07"][0])["Total"]


def test_optional_tables_with_only_headings_count_as_absent(statements):
    books = statements(buyers="buyer,start,kwh", outages="plant,cause,from")
    assert set(books) == {"plant1-p_1-2025-07", "plant1-p_1-2025-07-01"}


def test_rows_that_were_not_settled_are_named(run, tmp_path):
    tables = MARKET | {"metering": MARKET["metering"] + "\nU,2025-07-01 00:30,5"}
    assert "U, 2025-07-01 00:30 is not in" in run("market-statements", "--out", tmp_path / "out", **tables).err


def test_buyers_share_the_contract_difference_by_their_forecasts(statements):
    books = statements(buyers=f"buyer,start,kwh,forecast_kwh\nA,{AT},600000,3\nB,{AT},400000,1")
    assert [books[f"{name}-2025-07"][0][-1][1] for name in ("buyer1-a", "buyer2-b")] == [-36_000_000, -12_000_000]


@pytest.mark.parametrize(
    ("outage", "kwh"),
    [
        ("failure,2025-06-28 00:00,", 190_000),
        ("failure,2025-06-28 00:01,", 200_000),
        ("fuel,2025-06-30 23:00,", 190_000),
        ("maintenance,2025-06-20 00:00,2025-07-01 00:00", 200_000),
    ],
)
def test_an_outage_cuts_the_contract_quantity_to_the_output(statements, outage, kwh):
    contracts = MARKET["contracts"].replace("160000", "200000")
    books = statements(contracts=contracts, outages=f"plant,cause,from,to\nP/1,{outage}")
    assert books["plant1-p_1-2025-07"][0][-1][1] == (1400 - 1700) * kwh


def test_run_of_river_hydro_contracts_a_ratio_of_its_output_and_is_paid_smp(statements):
    contracts = f"plant,start,ratio_percent,price\nP/1,{AT},80,1400"
    summary = statements(fleet=MARKET["fleet"].replace("thermal", "hydro"), contracts=contracts)["plant1-p_1-2025-07"][
        0
    ]
    # Of 190,000 kWh, 9,500 are over-generation.
    assert [summary[row][1] for row in (1, 2, 3, -1)] == [180_500 * 1500, 0, 0, -300 * 144_400]


@pytest.mark.parametrize(
    ("changes", "refusal"),
    [
        (
            {"contracts": MARKET["contracts"].replace("P/1", "Q")},
            "contracts: there is no row for P/1, 2025-07-01 00:00",
        ),
        ({"metering": MARKET["metering"] + f"\nU,{AT},1"}, "row 3: an earlier row has other figures"),
        ({"orders": MARKET["orders"].replace("00:25", "01:00")}, "outside the intervals"),
        ({"contracts": f"plant,start,ratio_percent,price\nP/1,{AT},80,1400"}, "run-of-river"),
        ({"bids": MARKET["bids"].replace("U,", "u,")}, "U generated, but has no bid"),
        ({"units": "unit,kind\nU,hydro\nW,hydro"}, "gives U another kind"),
        ({"fleet": MARKET["fleet"] + "\nW,P/1,thermal,20,1,2,20,no"}, "the same for all of a plant's units"),
        ({"orders": MARKET["orders"].replace("00:25", "00:10:40")}, "whole minutes"),
        ({"system": f"{MARKET['system'].splitlines()[0]},intervention\n{AT},,,,,,,yes"}, "nothing to settle"),
    ],
)
def test_what_is_missing_or_doubled_is_named(statements, changes, refusal):
    assert refusal in statements(**changes)


def test_the_worked_capacity_price(run, settings):
    settings.DPPA_MARKET_MINUTES = 60
    times = [f"2025-0{month}-01 0{hour}:00" for month in (1, 2) for hour in (0, 1)]
    output = [f"A,{at},{kwh}" for at, kwh in zip(times, (100_000, 100_000, 50_000, 50_000), strict=True)]
    figures = ("20000,1200", "30000,1400", "15000,900", "20000,1000")
    outcome = run(
        "capacity-price",
        candidates="candidate,fixed_price,variable_price,pricing_kwh\nA,500,1000,270000",
        simulation="\n".join(["candidate,start,kwh", *output]),
        forecast="\n".join(["start,load_mw,price", *(f"{at},{rest}" for at, rest in zip(times, figures, strict=True))]),
    )
    assert [line.split(",")[1] for line in outcome.out.splitlines()] == ["can", "256.0", "384.0", "182.9", "243.8"]
    assert "80,000,000" in outcome.err and "lacks 8,756 of the year's 8,760" in outcome.err


def test_a_spread_total_is_a_forward_contracts_schedule(run, dppa, loaded, tmp_path):
    profile = "\n".join(["start,value", *(f"{at},{n % 3}" for n, at in enumerate(stamps(1488)))])
    outcome = run("spread", totals="Hợp đồng,Tháng,Sản lượng (kWh)\nF1,07/2025,1000", profile=profile)
    parts = [Decimal(row["kwh"]) for row in csv.DictReader(io.StringIO(outcome.out))]
    assert (sum(parts), parts[:3]) == (1000, [0, Decimal("0.672"), Decimal("1.344")])
    (tmp_path / "s.csv").write_text(outcome.out)
    assert dppa("upload", tmp_path / "s.csv", "--kind", "schedules").status == 0
    assert (
        "F1, 2025-07: The month's quantity"
        in run("spread", totals="contract,month,kwh,most_kwh\nF1,2025-07,1000,1").err
    )
