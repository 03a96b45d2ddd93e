from decimal import Decimal
from fractions import Fraction

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from billing.analysis.changes import Changes
from billing.analysis.replays import Replay
from billing.models import Study
from contracts.models import ForwardContract
from dppa.language.messages import InputError
from tests.analysis import careless
from tests.analysis.careless import FIXED, FMP, LOAD, OUTPUT, at_retail, bill, difference, matched
from tests.cases import ROOT, readings, stamps


@pytest.fixture
def simulate(dppa, case):
    return lambda *options: dppa("simulate", case(**careless.TABLES), "--site", "MILL", "--json", *options)


@pytest.fixture
def stored(db, dppa, case):
    assert dppa("load", case(**careless.TABLES)).status == 0


def test_the_actual_terms_give_the_actual_bill(dppa):
    example = ROOT / "examples" / "july-2025"
    settled, total = (
        dppa("settle", example, "--month", "2025-07", "--json").json,
        dppa("simulate", example, "--json").json["total"],
    )
    assert (total["bill"], total["bill_with_vat"]) == (settled["bills"][0]["subtotal"], settled["bills"][0]["total"])
    assert total["forwards"] == settled["forwards"][0]["difference"]


DEARER = [fmp * Fraction(11, 10) for fmp in FMP]
HALF = Fraction(1, 2)


@pytest.mark.parametrize(
    ("options", "subtotal", "forward"),
    [
        ([], bill(), difference()),
        (["--price", "900"], bill(), difference(price=900)),
        (["--share", "50", "--quantity", "matched"], bill(share=HALF), difference(matched(share=HALF))),
        (["--quantity", "10"], bill(), difference([10] * 48)),
        (["--spot-percent", "10"], bill(spot=DEARER), difference(spot=DEARER)),
        (["--voltage", "110"], bill(kv=110), difference()),
    ],
)
def test_other_terms_give_what_a_plain_biller_gets(simulate, options, subtotal, forward):
    result = simulate(*options).json
    assert (result["total"]["bill"], result["total"]["forwards"]) == (subtotal["subtotal"], forward)
    assert result["actual"]["saving"] == at_retail() - bill()["subtotal"] - difference()
    assert "simulation" in result["notice"]


def test_another_plant_and_tariff(simulate):
    total = simulate("--plant", "WIND", "--share", "100", "--retail-percent", "100").json["total"]
    assert total["matched_kwh"] == total["consumed_kwh"]
    assert total["retail"] == 2 * at_retail()


def test_the_break_even_price_is_the_last_that_saves(simulate):
    price = Decimal(simulate().json["break_even_price"])
    at, above = (simulate("--price", str(p)).json["total"]["saving"] for p in (price, price + Decimal("0.01")))
    assert at >= 0 > above


def test_no_share_is_cheaper_than_the_cheapest(simulate):
    def cost(percent):
        share = Fraction(percent) / 100
        delivered = [careless.down(made * share / careless.K / careless.KPP[22]) for made in OUTPUT]
        return bill(share=share, dearer=2)["subtotal"] + difference(delivered, price=1900)

    result = simulate("--quantity", "delivered", "--price", "1900", "--retail-percent", "100").json
    best = cost(result["cheapest_share_percent"])
    assert 0 < Decimal(result["cheapest_share_percent"]) < 100
    assert best == 2 * at_retail() - result["cheapest_saving"] <= min(map(cost, range(101)))


def test_a_month_without_data_is_left_out_and_named(simulate):
    outcome = simulate("--month", "2025-07..2025-08")
    assert (outcome.status, [month["month"] for month in outcome.json["left_out"]]) == (3, ["2025-08"])
    assert outcome.json["total"]["bill"] == bill()["subtotal"]


def test_stored_data_gives_the_same(stored, dppa, simulate):
    assert dppa("simulate", "--contract", "F1", "--json").json == simulate().json


def test_the_page_shows_a_generator_nothing_of_the_customer(stored, member):
    url = f"/simulate/contract/{ForwardContract.objects.get(code='F1').pk}/?month=2025-07&price=900"
    customer, generator = (member(code).get(url).text for code in ("MILL", "SUN"))
    assert f"{bill()['subtotal']:,}" in customer and f"{bill()['subtotal']:,}" not in generator
    assert f"{FIXED * 48 * 900:,}" in generator
    assert 'id="result"' in member("SUN").get(url + "&share_percent=100").text
    ForwardContract.objects.get(code="F1").terms.update(quantity="matched", fixed_kwh=None)
    assert "does not follow consumption" in member("SUN").get(url + "&share_percent=100").text
    assert 'id="result"' not in member("MILL").get(url + "&plant=WIND").text
    replay = Replay(ForwardContract.objects.get(code="F1"), member("SUN").user.organisation)
    with pytest.raises(InputError, match="does not follow consumption"):
        replay.simulate([], Changes(quantity="matched"))


def test_an_uploaded_year_is_replayed_and_can_be_deleted(stored, member):
    load = "\n".join(["time,kWh", *(f"{at},{value}" for at, value in zip(stamps(), LOAD, strict=True))])
    texts = {"load": load, "output": readings(X=OUTPUT), "prices": careless.TABLES["prices"]}
    files = {name: SimpleUploadedFile(f"{name}.csv", text.encode()) for name, text in texts.items()}
    client = member("KILN")
    url = client.post("/simulate/upload/", {"name": "New", "purpose": "manufacturing", "voltage_kv": 22, **files}).url
    text = client.get(url + "?month=2025-07&share_percent=25&price=1000&quantity=matched&kpp_mv=1.25").text
    assert f"{bill()['subtotal']:,}" in text
    assert f"{difference(matched(), price=1000):,}".replace("-", "−") in text
    client.post(url + "delete/")
    assert not Study.objects.exists()


def test_a_further_contract_breaks_even_against_the_site_as_it_is(simulate):
    added = ("--add", "--plant", "WIND", "--share", "5", "--price")
    price = Decimal(simulate(*added, "1000").json["break_even_price"])
    at, above = (simulate(*added, str(p)).json for p in (price, price + Decimal("0.01")))
    assert at["total"]["cost"] <= at["actual"]["cost"] < above["total"]["cost"]


def test_a_price_with_a_thousands_separator_is_refused(simulate):
    assert "no thousands separator" in simulate("--price", "1.050").err
