"""A party that changes inside a month, from files and stored."""

import io
import json
from decimal import Decimal

import openpyxl
import pytest

from billing.documents.annex import annex_xlsx
from billing.models import Document, Draft
from tests.cases import SHARED, needs_shared, readings, restricted
from tests.history.months import (
    BUYER,
    DAILY_DIFFERENCE,
    F2,
    JULY,
    JULY_BILL,
    KILN,
    SELLER,
    WIND,
    levels,
    mill,
    mills_bill,
    tables,
)

SOLD = (mill(last="2025-07-15"), mill(owner="Buyer Co", first="2025-07-16"), KILN)
MOVED = (mill(last="2025-07-10"), mill(distributor="EVNHCMC", first="2025-07-11"), KILN)
SUN_SOLD = ("SUN,Sun plant,solar,30,G1,Sun Co,,,2025-07-20", "SUN,Sun plant,solar,30,G1,Fund Co,,2025-07-21,", WIND)
REGISTER = "meter,month,normal_kwh,offpeak_kwh,peak_kwh\nL1,2025-07,253900,111600,81000"  # 100 kWh over the readings


@pytest.fixture
def settled(empty):
    """What `settle` prints, having checked that `load` and `run` print the same."""

    def settle(**changes):
        from_files = empty.dppa("settle", empty.case(**tables(**changes)), "--month", JULY, "--json").json
        empty.load(**changes)
        assert empty.run() == from_files
        return from_files

    return settle


def of(entries, key, code, *names):
    return [tuple(entry[name] for name in names) for entry in entries if entry[key] == code]


@needs_shared
def test_the_reference_case_is_met_from_files_and_stored_and_issued(db, dppa):
    folder = SHARED / "more-cases" / "history-2025-09"
    expected = json.loads((folder / "expected.json").read_text("utf-8"))
    month = ("--month", expected["month"])
    assert restricted(dppa("settle", folder, *month, "--json").json, expected) == expected
    dppa("load", folder)
    assert restricted(dppa("run", *month, "--json").json, expected) == expected
    dppa("issue", *month)
    bills = [document for document in dppa("documents", *month, "--json").json if document["kind"] == "bill"]
    names = ("from", "to", "owner", "distributor", "total")
    assert [[bill[name] for name in names] for bill in bills] == [
        [bill[name] for name in names] for bill in expected["bills"]
    ]
    assert dppa("verify").status == 0


def test_each_owner_gets_a_bill_and_each_pair_of_owners_a_statement(settled):
    month = settled(sites=SOLD, plants=SUN_SOLD)
    assert of(month["bills"], "site", "MILL", "owner", "from", "to", "total") == [
        ("Cotton Co", "2025-07-01", "2025-07-15", mills_bill(1, 15)),
        ("Buyer Co", "2025-07-16", "2025-07-31", mills_bill(16, 31)),
    ]
    assert of(month["plants"], "plant", "SUN", "owner", "spot_revenue") == [
        ("Sun Co", 960_000_000),
        ("Fund Co", 528_000_000),
    ]
    assert of(month["forwards"], "contract", "F1", "seller", "buyer", "difference") == [
        ("Sun Co", "Cotton Co", 15 * DAILY_DIFFERENCE),
        ("Sun Co", "Buyer Co", 5 * DAILY_DIFFERENCE),
        ("Fund Co", "Buyer Co", 11 * DAILY_DIFFERENCE),
    ]


def test_a_new_distributor_splits_the_bill_and_not_the_forward(settled):
    month = settled(sites=MOVED)
    assert of(month["bills"], "site", "MILL", "distributor", "total") == [
        ("EVNSPC", mills_bill(1, 10)),
        ("EVNHCMC", mills_bill(11, 31)),
    ]
    assert of(month["forwards"], "contract", "F1", "difference") == [(31 * DAILY_DIFFERENCE,)]


def test_a_new_voltage_makes_one_bill_with_a_line_for_each_rate(settled):
    month = settled(
        sites=(mill(last="2025-07-15"), mill(kv=110, first="2025-07-16"), KILN),
        rates="name,value\nkpp_mv,1.25\nkpp_hv,1",
    )
    [(lines,)] = of(month["bills"], "site", "MILL", "lines")
    market = [(line["kpp"], line["kwh"], line["amount"]) for line in lines if line["component"] == "c_dn"]
    assert market == [("1.25", "144000.000", 180_000_000), ("1", "192000.000", 192_000_000)]
    assert [line["rate"] for line in lines if line["band"] == "offpeak"] == ["1190", "1146"]


def test_a_gap_is_not_supplied_and_an_owner_that_returns_has_one_bill(settled):
    rows = (
        mill(last="2025-07-05"),
        mill(owner="Buyer Co", first="2025-07-07", last="2025-07-12"),
        mill(first="2025-07-14"),
        KILN,
    )
    month = settled(sites=rows)
    assert of(month["bills"], "site", "MILL", "owner", "consumed_kwh") == [
        ("Cotton Co", "331200.000"),
        ("Buyer Co", "86400.000"),
    ]


def test_a_meter_is_replaced_at_a_half_hour(settled):
    values = levels(JULY, N1=300)
    cut = 9 * 48 + 21
    values["L1"][cut:] = [None] * (31 * 48 - cut)
    values["N1"][:cut] = [None] * cut
    rows = (mill(last="2025-07-10 10:30"), mill(meters="N1", first="2025-07-10 10:30"), KILN)
    month = settled(sites=rows, readings=readings("2025-07-01", **values))
    assert of(month["bills"], "site", "MILL", "total") == [(JULY_BILL,)]


@pytest.mark.parametrize(
    ("rows", "amounts"),
    [
        (SOLD, [0, 183_300]),
        ((mill(last="2025-07-15"), mill(kv=35, first="2025-07-16"), KILN), [183_300]),
        ((mill(last="2025-07-15"), mill(first="2025-07-16").replace("MILL", "SHED"), KILN), [0, 183_300]),
    ],
)
def test_a_months_register_counts_once_whoever_has_the_meter(settled, rows, amounts):
    month = settled(sites=rows, registers=REGISTER)
    assert [bill["register_difference"] for bill in month["bills"] if bill["site"] != "KILN"] == amounts


def test_a_register_may_be_given_as_indexes(settled):
    headings = "meter,month,normal_old,normal_new,offpeak_old,offpeak_new,peak_kwh,multiplier"
    month = settled(registers=f"{headings}\nL1,2025-07,10.5,2549.5,0,1116,81000,100")
    assert of(month["bills"], "site", "MILL", "register_difference") == [(183_300,)]


def test_reactive_power_is_charged_on_the_days_for_which_it_is_bought(settled):
    head, *rows = readings("2025-07-01", **levels(JULY)).splitlines()
    with_kvarh = "\n".join([f"{head},kvarh", *(f"{row},225" for row in rows)])  # cos φ 0.8, so 12.5%
    rows = (f"{mill(last='2025-07-30')},no", f"{mill(first='2025-07-31')},yes", f"{KILN},no")
    month = settled(readings=with_kvarh, sites=rows, further="buys_reactive")
    assert of(month["bills"], "site", "MILL", "reactive") == [(3_326_983,)]  # of one day's 26,615,864


def test_a_site_a_plant_and_a_contract_may_share_a_code(settled, empty):
    changes = {
        "plants": ("MILL,Sun plant,solar,30,G1,Sun Co,,,", WIND),
        "contracts": ("MILL,MILL,MILL,25,1200,matched,,", F2),
    }
    assert "both a plant and a site" in empty.try_load(**changes, suspensions="party,from,to\nMILL,,2025-07-01").err
    month = settled(**changes, suspensions="party,from,to,kind\nMILL,,2025-07-01,site")
    assert of(month["plants"], "plant", "MILL", "spot_revenue") == [(1_488_000_000,)]
    assert of(month["forwards"], "contract", "MILL", "difference") == [(30 * DAILY_DIFFERENCE,)]


@pytest.mark.parametrize(
    ("earlier", "later", "owners"),
    [
        ({"tax": SELLER}, {"owner": "Cotton Ltd", "tax": SELLER}, ["Cotton Ltd"]),
        ({}, {"tax": SELLER}, ["Cotton Co"]),
        ({}, {"owner": ""}, ["Cotton Co"]),
        ({"tax": SELLER}, {"tax": BUYER}, ["Cotton Co", "Cotton Co"]),
        ({"tax": SELLER}, {"owner": "Buyer Co"}, ["Cotton Co", "Buyer Co"]),
    ],
)
def test_what_is_a_sale_and_what_a_rename(settled, earlier, later, owners):
    month = settled(sites=(mill(**earlier, last="2025-07-15"), mill(**later, first="2025-07-16"), KILN))
    assert [owner for (owner,) in of(month["bills"], "site", "MILL", "owner")] == owners


@pytest.mark.parametrize(
    ("rows", "problem"),
    [
        ((mill(last="2025-07-15"), mill(owner="Other", tax=BUYER, first="2025-07-16")), "row 3: the owner of MILL was"),
        ((mill(last="2025-07-16"), mill(kv=110, first="2025-07-16")), "row 3: the code MILL is also used in"),
        ((mill(last="2025-07-15 10:00"), mill(owner="Other", first="2025-07-15 10:00")), "at the start of a day"),
        ((mill(last="2025-07-15 10:10"),), "on the hour or the half-hour"),
        ((mill(last="2025-07-15"), mill(meters="N1", first="2025-07-16")), "L1 shows energy for 2025-07-16 to"),
    ],
)
def test_rows_that_leave_a_doubt_are_refused(empty, rows, problem):
    folder = empty.case(**tables(sites=(*rows, KILN)))
    for outcome in (empty.dppa("settle", folder, "--month", JULY), empty.dppa("load", folder)):
        assert (outcome.status, problem in outcome.err) == (1, True), outcome.err


def test_each_owners_annex_explanation_and_check_cover_its_own_days(empty, tmp_path):
    empty.load(sites=SOLD)
    empty.issue()
    assert empty.dppa("verify").status == 0
    bill = Document.objects.get(party="MILL", recipient__name="Buyer Co")
    half_hours = openpyxl.load_workbook(io.BytesIO(annex_xlsx(bill, "en")), data_only=True)["48"]
    assert sum(Decimal(str(cell.value)) for cell in half_hours["B"][1:]) == 16 * 48 * 300

    buyer = empty.member(bill.recipient.code)
    draft = Draft.objects.get(party="MILL", recipient=bill.recipient)
    before, own = (buyer.get(f"/bills/{draft.pk}/half-hours/{n}/").context["sheet"] for n in (0, 15 * 48))
    assert (before, bool(own.given)) == (None, True)
    figure = ("--party", "MILL", "--figure", f"total={mills_bill(1, 15)}")
    assert [one["verdict"] for one in empty.dppa("check", "--month", JULY, *figure, "--json").json] == ["agrees"]

    empty.dppa("settle", empty.case(**tables(sites=SOLD)), "--month", JULY, "--out", tmp_path / "out")
    assert sorted(path.stem for path in (tmp_path / "out").glob("*bill-MILL*.pdf")) == [
        f"{JULY}-bill-MILL-01",
        f"{JULY}-bill-MILL-16",
    ]


def test_a_simulation_adds_up_a_sites_rows(empty):
    empty.load(sites=MOVED)
    simulated = empty.dppa("simulate", "--site", "MILL", "--price", "1300", "--json").json
    assert simulated["total"]["difference"] == 31 * 9600 * 300


def test_a_private_wire_is_settled_from_a_case(settled, empty):
    headings = "code,seller,buyer,sale,number,signed_on,name,source,region,distributor,meter,price"
    wires = f"{headings}\nROOF,Sun Co,Cotton Co,supply,7/HĐ,2025-06-01,Roof,rooftop,south,EVNSPC,W1,1000"
    month = settled(wires=wires, meters={"W1": 10})
    assert of(month["wires"], "code", "ROOF", "total") == [(16_070_400,)]  # 14,880 kWh × 1,000, and 8% VAT
    [document] = [one for one in empty.issue() if one.kind == "wire"]
    assert (document.issuer.code, document.recipient.code) == ("SUN", "MILL")
    refused = empty.try_load("2025-08", wires=wires.replace(",1000", ",900"), meters={"W1": 10})
    assert "is stored on other terms" in refused.err
