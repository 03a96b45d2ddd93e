import re

import pytest

from tests.cases import CONTRACT_HEADINGS, LEVELS, MILL_TOTAL, TABLES, day_of, prices, readings, stamps


@pytest.fixture
def settle(dppa, case):
    return lambda *options, month="2025-07", **tables: dppa("settle", case(**tables), "--month", month, *options)


def held(outcome):
    return {hold["party"]: hold["reason"] for hold in outcome.json["held"]}


def test_a_person_sees_each_lines_quantity_rate_and_amount(settle):
    out = settle().out
    assert re.search(r"C_DPPA +Power system services +9,600\.000 +360\.14 +3,457,344", out)
    assert re.search(rf"Total +{MILL_TOTAL:,}", out)


def test_vietnamese_output_has_vietnamese_numbers(settle):
    assert re.search(r"dịch vụ hệ thống điện +9\.600,000 +360,14 +3\.457\.344", settle("--language", "vi").out)


def test_the_installations_defaults_apply(settle, settings):
    settings.DPPA_RULES, settings.DPPA_ROUNDING = "draft-2025", "kwh"
    result = settle("--json").json
    assert (result["rules"], result["rounding"], result["bills"][1]["c_cl"]) == ("draft-2025", "kwh", 1_958_400)


def test_a_month_with_no_published_rate_is_held_and_says_what_to_enter(settle):
    tables = {name: text.replace("2025-07", "2026-07") for name, text in TABLES.items()}
    outcome = settle("--json", month="2026-07", **tables)
    assert (outcome.status, outcome.json["bills"], len(outcome.json["plants"])) == (3, [], 2)
    for words in ("service", "offset", "2026-07-01", "rates table", "Rates page"):
        assert words in held(outcome)["MILL"]


@pytest.mark.parametrize(
    ("meter", "value", "parties", "words"),
    [
        ("L1", None, ["MILL"], "Meter L1 has no reading for 2025-07-01 05:00–05:30"),
        ("L1", "", ["MILL"], "no reading"),
        ("L1", -1, ["MILL"], "negative"),
        ("G1", None, ["MILL", "SUN"], "Plant SUN has no usable reading"),
    ],
)
def test_a_gap_holds_only_those_who_need_it(settle, meter, value, parties, words):
    outcome = settle("--json", readings=readings(**{**LEVELS, meter: day_of(LEVELS[meter], {10: value})}))
    assert (outcome.status, list(held(outcome))) == (3, parties)
    assert words in held(outcome)["MILL"]
    assert [statement["contract"] for statement in outcome.json["forwards"]] == ["F2"]


def test_a_missing_schedule_holds_the_contract_alone(settle):
    outcome = settle("--json", contracts=CONTRACT_HEADINGS + "F1,SUN,MILL,25,1200,schedule,,")
    assert (list(held(outcome)), len(outcome.json["bills"])) == (["F1"], 2)


def test_a_site_with_no_live_contract_needs_no_price(settle):
    outcome = settle("--json", prices="start,fmp,k", suspensions="party,from,to\nmarket,,")
    assert (outcome.status, outcome.json["bills"][1]["c_bl"]) == (0, 300 * 95_918)
    assert outcome.json["plants"][0]["suspended_kwh"] == "48000.000"


def test_scheduled_prices_and_vat_on_a_forward(settle):
    contracts = "code,plant,site,share_percent,price,quantity,vat\nF1,SUN,MILL,25,schedule,10,yes"
    quantities = "\n".join(["contract,start,price", *(f"F1,{at},900" for at in stamps())])
    [forward] = settle("--json", contracts=contracts, quantities=quantities).json["forwards"]
    assert (forward["difference"], forward["vat"], forward["total"]) == (-48_000, -3_840, -51_840)


def test_whole_kwh_are_rounded_from_the_true_reading_not_from_the_wh(settle):
    outcome = settle("--json", "--rounding", "kwh", readings=readings(**{**LEVELS, "L1": "300.4996"}))
    assert outcome.json["bills"][1]["consumed_kwh"] == "14400.000"


def test_suspicious_input_only_warns(settle):
    plants = TABLES["plants"].replace("solar,30", "solar,1")
    doubtful = "\n".join(["start,fmp,k,cfmp", *(f"{at},1000,1,1000.2" for at in stamps())])
    outcome = settle(plants=plants, prices=doubtful, readings=readings(**LEVELS, STRAY=1))
    assert outcome.status == 0
    for words in ("under 10 MW", "above its capacity", "CFMP is over 0.1", "meter STRAY belongs to no"):
        assert words in outcome.err


def test_a_gap_in_reactive_readings_holds_a_site_that_pays_for_them(settle):
    head, *rows = TABLES["sites"].splitlines()
    sites = "\n".join([head + ",buys_reactive", *(row + ",yes" for row in rows)])
    head, first, *rows = TABLES["readings"].splitlines()
    rows = [row + (",5" if row.startswith("L1,") and "05:00" not in row else ",") for row in (first, *rows)]
    outcome = settle("--json", sites=sites, readings="\n".join([head + ",kvarh", *rows]))
    assert held(outcome) == {"MILL": "Meter L1 has no usable reactive reading for 2025-07-01 05:00–05:30. Supply it."}
    assert outcome.json["bills"][0]["reactive"] == 0


def test_the_wrong_month_is_pointed_out(settle):
    assert "has readings for 2025-07, not for 2025-08" in settle(month="2025-08", prices=prices()).err
