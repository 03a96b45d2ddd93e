"""Every expected figure is worked out by hand, beside the test."""

import io
from decimal import Decimal

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from billing.models import Draft, RateFigure
from billing.yearly.items import GROUPS, STAGES
from dppa.settlement.periods import Month
from tests.cases import MILL_TOTAL, readings, stamps

CORPORATIONS = ("EVNNPC", "EVNCPC", "EVNSPC", "EVNHANOI", "EVNHCMC")


def table(*rows):
    return SimpleUploadedFile(
        "a.csv", "\n".join(["item,period,value", *(",".join(map(str, r)) for r in rows)]).encode()
    )


def calculation(evn, key, year=2026, rules="decree-57"):
    return next(found for found in evn.get(f"yearly-rates/?year={year}&rules={rules}") if found["key"] == key)


def service_inputs(year):
    amounts = [(f"{stage}_{kind}", year, dong) for stage in STAGES for kind, dong in (("cost", 290), ("profit", 10))]
    return table(*amounts, ("service_sales_kwh", year, 3))


@pytest.fixture
def market(db, dppa, api, tmp_path):
    """FMP is 1,000 and 2,000 in turn. Solar runs in the dear half-hours, imports in the cheap ones."""

    def supply(first, last):
        start, months = str(first.first_day), first.through(last)
        count = sum(month.intervals for month in months)
        rows = (f"{at},{1000 + n % 2 * 1000},1" for n, at in enumerate(stamps(count, start)))
        (tmp_path / "p.csv").write_text("\n".join(["start,fmp,k", *rows]))
        dppa("upload", tmp_path / "p.csv", "--kind", "prices")
        shapes = {"bot": [10, 30], "solar": [0, 7], "border": [5, 0], "market": [1, 1]}
        output = readings(start=start, **{name: shape * (count // 2) for name, shape in shapes.items()})
        evn = api("EVN")
        evn.post("yearly-rates/files/", kind="output", file=SimpleUploadedFile("o.csv", output.encode()))
        totals = {
            "indirect_kwh": 0,
            "strategic_kwh": 100,
            "other_kwh": 10,
            "ancillary_kwh": 2,
            "rooftop_kwh": 50,
            "import_kwh": 20,
        }
        rows = [(item, month, kwh) for item, kwh in totals.items() for month in months]
        evn.post("yearly-rates/files/", kind="figures", file=table(*rows))
        return evn

    return supply


def test_the_command_prints_both_loss_factors(dppa):
    # 1 / 0.98 = 1.0204081…, and 1 / (0.98 × 0.95) = 1.0741138…
    found = dppa("loss-factors", "--hv-percent", "2", "--mv-percent", "5", "--json").json
    assert found == {"kpp_hv": "1.020408", "kpp_mv": "1.074114"}
    assert "Loss rates cannot be" in dppa("loss-factors", "--hv-percent", "100", "--mv-percent", "5").err


def test_losses_are_pooled_by_energy_once_all_five_are_in(db, api):
    evn = api("EVN")
    for code in CORPORATIONS:
        assert code in " ".join(calculation(evn, "kpp")["problems"])
        percent, kwh = ("3", "400") if code == "EVNSPC" else ("1", "100")  # (12 + 4) / 800 = 2%
        api(code).post("loss-rates/", year=2024, hv_percent=percent, hv_kwh=kwh, mv_percent="5", mv_kwh="9")
    assert calculation(evn, "kpp")["rates"] == {"kpp_hv": "1.020408", "kpp_mv": "1.074114"}
    assert len(api("EVNSPC").get("loss-rates/")) == 1
    evn.post("yearly-rates/figures/", item="hv_percent", period="2026", value="20")
    assert Decimal(calculation(evn, "kpp")["rates"]["kpp_hv"]) == Decimal("1.25")


def test_the_offset_and_its_parts_over_twelve_months(market, member):
    evn = market(Month(2024, 10), Month(2025, 9))
    assert "Missing: BOT plants: cost, for 2026." in calculation(evn, "offset")["problems"]
    # At FMP: BOT 8,760 × 70,000 = 613,200,000; indirect 12 × (50 × 2,000 + 20 × 1,000) = 1,440,000;
    # strategic 12 × 100 × 1,500 = 1,800,000; other 180,000; ancillary 36,000.
    costs = dict(zip(GROUPS, (613_500_000, 1_500_000, 1_500_000, 183_000, 40_000), strict=True))
    rest = {"frequency_cost": 2_000, "unrecovered_cost": 1_000, "audit_correction": -500}
    sales = [("sales_kwh", Month(2024, 10).plus(n), 250) for n in range(12)]
    rows = [(f"{group}_cost", 2026, dong) for group, dong in costs.items()] + [(k, 2026, v) for k, v in rest.items()]
    evn.post("yearly-rates/files/", kind="figures", file=table(*rows, *sales[1:]))
    assert calculation(evn, "offset")["problems"] == ["Missing: Domestic sales, for P_CL, for 2024-10."]
    evn.post("yearly-rates/files/", kind="figures", file=table(*sales))
    found = calculation(evn, "offset")
    parts = [Decimal(step["value"]) for step in found["steps"] if step["item"].startswith("Part of")]
    assert parts == [100, 20, -100, 1, 2, Decimal("0.333"), Decimal("-0.167")]
    assert found["rates"] == {"offset": "23.167"}
    book = openpyxl.load_workbook(io.BytesIO(member("EVN").get("/yearly/2026/?export").content))
    assert list(book.worksheets[2].values)[-1][1] == 23.167
    one_month = readings(start="2025-09-01", other=[1] * 1440)
    evn.post("yearly-rates/files/", kind="output", file=SimpleUploadedFile("o.csv", one_month.encode()))
    assert "Other plants: every half-hour's output, for 2024-10" in calculation(evn, "offset")["problems"][0]


def test_the_draft_works_on_the_third_month_before_without_other_plants(market):
    evn = market(Month(2025, 6), Month(2025, 6))
    # At FMP: BOT 720 × 70,000 = 50,400,000; indirect 120,000; strategic 150,000; ancillary 3,000.
    given = {"bot_cost": 50_410_000, "indirect_cost": 120_000, "strategic_cost": 150_000, "ancillary_cost": 3_000}
    given |= {"other_cost": 9_999_999, "frequency_cost": 0, "unrecovered_cost": 0, "sales_kwh": 100}
    evn.post("yearly-rates/files/", kind="figures", file=table(*((k, "2025-06", v) for k, v in given.items())))
    assert Decimal(calculation(evn, "offset-2025-09", 2025, "draft-2025")["rates"]["offset"]) == 100
    evn.post("yearly-rates/figures/", item="audit_correction", period="2025", value="-2500")
    assert "accounts appeared" in calculation(evn, "offset-2025-09", 2025, "draft-2025")["problems"][0]
    evn.post("yearly-rates/figures/", item="audit_correction", period="2025-08", value="-2500")
    found = calculation(evn, "offset-2025-09", 2025, "draft-2025")
    assert Decimal(found["rates"]["offset"]) == 75
    asked = {"year": 2025, "rules": "draft-2025", "key": found["key"], "fingerprint": found["fingerprint"]}
    assert evn.post("yearly-rates/publish/", **asked, document="2/EVN")["version"]
    assert "official FMP" in calculation(evn, "offset-2025-10", 2025, "draft-2025")["problems"][0]


@pytest.mark.django_db(transaction=True)
def test_a_final_service_rate_reaches_billing_and_starts_the_correction(loaded, dppa, api):
    dppa("run", "--month", "2025-07"), dppa("issue", "--month", "2025-07")
    evn = api("EVN")
    evn.post("yearly-rates/files/", kind="figures", file=service_inputs(2025))
    found = calculation(evn, "service", 2025)
    asked = {"year": 2025, "key": "service", "fingerprint": found["fingerprint"], "document": "1/EVN"}
    assert evn.send("post", "yearly-rates/publish/", {**asked, "fingerprint": "old"}).status_code == 422
    assert evn.post("yearly-rates/publish/", **asked, provisional=True)["version"]
    assert Draft.objects.get(party="MILL", is_current=True).total == MILL_TOTAL
    assert evn.post("yearly-rates/publish/", **asked)["version"]
    # 1,200 / 3 = 400, and 9,600 kWh × (400 − 360.14) = 382,656.
    dppa("issue", "--month", "2025-07")
    assert api("EVNSPC").get("documents/?party=MILL")[-1]["amounts"]["c_dppa"] == 382_656
    assert evn.post("yearly-rates/publish/", **asked) == {"version": None}


def test_the_template_comes_back_and_a_bad_row_stores_nothing(db, member):
    evn = member("EVN")

    def send(file):
        return evn.post("/yearly/2026/import/", {"kind": "figures", "file": file}, follow=True).text

    refusal = send(table(("sales_kwh", 2026, 5), ("rooftop_kwh", 2026, 1)))
    assert ("row 3" in refusal, "is given by month" in refusal, RateFigure.objects.count()) == (True, True, 0)
    assert "changed: 9" in send(service_inputs(2026))
    assert "changed: 0" in send(SimpleUploadedFile("t.xlsx", evn.get("/yearly/2026/?template").content))
