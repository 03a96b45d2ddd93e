import io

import openpyxl
import pytest
from django.urls import reverse

from billing.models import Upload
from dppa.market.prices import stored_prices
from dppa.settlement.periods import Month
from dppa.versions.ledger import latest_version
from dppa.versions.models import Original, Version
from tests.cases import MILL_TOTAL, day_of, prices, readings, stamps

pytestmark = pytest.mark.usefixtures("loaded")


def daily(day, given, taken):
    return "\n".join(f"{day},{name}" + f",{value}" * 48 for name, value in (("KwhGiao", given), ("KwhNhan", taken)))


def test_a_preview_says_what_would_change_and_stores_nothing(preview):
    shown = preview(
        "EVNSPC", {"a.csv": readings(L1=day_of(300, {3: 400, 4: None})), "b.csv": readings("2025-07-02", L1=2)}
    )
    for words in ("new: 48, corrected: 1, unchanged: 46", "14,296.000 kWh", "read as text in UTF-8", "<svg viewBox"):
        assert words in shown.text
    assert latest_version() == 1


def test_confirming_stores_a_version_with_its_author_and_original(preview, stored):
    text = readings(L1=310)
    shown = preview("EVNSPC", {"số liệu.csv": text})
    shown.confirm()
    version = Version.objects.get(number=2)
    assert (version.author.username, stored("L1").values[0], stored("L1", 1).values[0]) == ("evnspc", 310_000, 300_000)
    download = shown.client.get(f"/data/originals/{version.originals.get().pk}/")
    assert (download.content, download["Content-Disposition"][:10]) == (text.encode(), "attachment")
    assert not Upload.objects.exists()


def test_repeating_an_import_or_its_confirmation_changes_nothing(preview):
    first = preview("EVNSPC", readings(L1=310))
    first.confirm()
    assert first.confirm().status_code == 404
    assert "Nothing changed" in preview("EVNSPC", readings(L1=310)).confirm().text
    assert latest_version() == 2


def test_one_bad_file_stops_them_all_until_it_is_left_out(preview, stored):
    shown = preview("EVNSPC", {"good.csv": readings(L1=310), "bad.csv": readings(L1B="x")})
    assert "bad.csv, row 2" in shown.text
    shown.confirm()
    assert latest_version() == 1
    shown.correct("remove").confirm()
    assert stored("L1").values[0] == 310_000


def test_files_that_disagree_are_refused(preview):
    shown = preview("EVNSPC", {"a.csv": readings(L1=310), "b.csv": readings(L1=day_of(310, {2: 9}))})
    assert "b.csv: meter L1 has 9 for 2025-07-01 01:00 here, and 310" in shown.text
    assert "plan" not in shown.page.context


def test_a_preview_that_is_out_of_date_is_not_confirmed(preview, stored):
    stale = preview("EVNSPC", readings(L1=day_of(300, {0: 1})))
    preview("EVNSPC", readings(L1=320)).confirm()
    assert "changed since this preview" in stale.confirm().text
    assert stored("L1").values[0] == 320_000


@pytest.mark.parametrize(
    ("code", "meter"), [("EVNSPC", "L2"), ("EVNSPC", "G1"), ("EVNSPC", "NONE"), ("SUN", "G2"), ("NSMO", "L1")]
)
def test_anothers_meter_is_refused_like_an_unknown_one(preview, code, meter):
    shown = preview(code, readings(**{meter: 5}))
    assert f"meter {meter} is not one that your organisation answers for" in shown.text
    shown.confirm()
    assert latest_version() == 1


@pytest.mark.parametrize(
    ("code", "kind"), [("MILL", "readings"), ("EVNSPC", "prices"), ("SUN", "rates"), ("NSMO", "schedules")]
)
def test_a_kind_of_data_is_taken_only_from_those_who_supply_it(preview, code, kind):
    assert "kind" in preview(code, readings(L1=1), kind).page.context["form"].errors
    assert not Upload.objects.exists()


def test_a_correction_is_remembered_for_that_meter_and_layout(preview, stored, dppa, tmp_path):
    shown = preview("EVNSPC", {"02075L1.CSV": daily("02-07-25", 1, 2), "03075L1.CSV": daily("03-07-25", 1, 3)})
    assert "Choose the one to bill" in shown.text
    shown.correct("everywhere", channel="KwhNhan").confirm()
    again = preview("EVNSPC", {"04075L1.CSV": daily("04-07-25", 1, 4)})
    assert "Remembered choices" in again.text
    again.confirm()
    (tmp_path / "05075L1.CSV").write_text(daily("05-07-25", 1, 5))
    assert "remembered" in dppa("upload", tmp_path / "05075L1.CSV").err
    assert stored("L1").values[48:240:48].tolist() == [2000, 3000, 4000, 5000]
    assert "Choose the one to bill" in preview("EVNSPC", {"04075L1B.CSV": daily("04-07-25", 1, 4)}).text


def test_a_habit_does_not_spread_to_another_layout(preview, stored):
    unitless = readings("2025-07-02", L1=2).replace("kwh", "Sản lượng")
    preview("EVNSPC", unitless).correct(unit="mwh").confirm()
    preview("EVNSPC", readings("2025-07-03", L1=2)).confirm()
    assert stored("L1").values[[48, 96]].tolist() == [2_000_000, 2000]


def test_withdrawing_brings_back_what_was_replaced(preview, mill_bill):
    shown = preview("EVNSPC", readings(L1=999))
    shown.confirm()
    assert mill_bill()["total"] != MILL_TOTAL
    assert "Give the reason" in shown.client.post("/data/imports/2/", {"reason": " "}, follow=True).text
    shown.client.post("/data/imports/2/", {"reason": "wrong meter"})
    assert mill_bill()["total"] == MILL_TOTAL
    assert "already withdrawn" in shown.client.post("/data/imports/2/", {"reason": "again"}, follow=True).text


def test_a_later_upload_outlives_the_withdrawal_of_an_earlier_one(preview, stored, dppa):
    preview("EVNSPC", readings(L1=310)).confirm()
    preview("EVNSPC", readings(L1=day_of(310, {0: 311}))).confirm()
    dppa("withdraw", 2, "--reason", "superseded")
    assert stored("L1").values[:2].tolist() == [311_000, 310_000]


def test_a_month_is_shown_as_it_stood_at_a_run(preview, mill_bill, member):
    mill_bill()
    preview("EVNSPC", readings(L1=310)).confirm()
    client = member("MILL")
    now = client.get("/data/meters/2025-07/")
    then = client.get("/data/meters/2025-07/", {"run": now.context["view"].runs[0].pk})
    assert ("14,880.000" in now.text, "14,400.000" in then.text, "14,880.000" in then.text) == (True, True, False)


def test_prices_go_from_provisional_to_official_and_never_back(preview, dppa, mill_bill, case):
    dppa("withdraw", 1, "--reason", "start again")
    dppa("load", case(), "--provisional")
    assert mill_bill()["provisional_intervals"] == 48
    assert "now official: 144" in preview("NSMO", prices(), "prices").confirm().text
    assert mill_bill()["provisional_intervals"] == 0
    late = preview("NSMO", prices(5), "prices", "provisional")
    assert "Provisional ones do not replace them" in late.text
    late.confirm()
    assert stored_prices(Month(2025, 7), latest_version()).fmp.values[0] == 1000 * 10**8


def test_a_schedule_needs_both_of_the_contracts_parties(preview, member):
    schedule = "\n".join(["contract,start,kwh", *(f"F1,{at},5" for at in stamps())])
    assert "contract F1 is not one of yours" in preview("KILN", schedule, "schedules").text
    proposed = preview("MILL", schedule, "schedules")
    assert "when Sun plant confirms it" in proposed.confirm().text
    assert "waits for the contract" in proposed.confirm().text
    assert (latest_version(), member("WIND").get(proposed.url).status_code) == (1, 404)
    proposed.client = member("SUN")
    assert "imported. Values new: 48" in proposed.confirm().text
    alone = proposed.client.post(reverse("import", args=[2]), {"reason": "second thoughts"}, follow=True)
    assert ("Both parties confirmed this schedule" in alone.text, latest_version()) == (True, 2)


def test_registers_are_uploaded_and_shown(preview):
    shown = preview(
        "EVNSPC", "Mã điểm đo;Tháng;Bình thường;Thấp điểm;Cao điểm\nL1;7/2025;7.800,5;3600;3000", "registers"
    )
    shown.confirm()
    meter = shown.client.get("/data/meters/2025-07/").context["page"][0].meter
    assert "7,800.500 kWh" in shown.client.get(f"/data/meter/{meter.pk}/2025-07/").text


def test_discarding_removes_the_file_but_not_an_imports_copy(preview, settings):
    preview("EVNSPC", readings(L1=310)).confirm()
    shown = preview("EVNSPC", {"same.csv": readings(L1=310), "new.csv": readings(L1B=1)})
    shown.client.post(f"{shown.url}discard/")
    assert {path.stem for path in settings.MEDIA_ROOT.rglob("*.gz")} == set(
        Original.objects.values_list("digest", flat=True)
    )


def test_the_command_line_previews_then_imports_a_folder_with_progress(dppa, tmp_path, stored):
    (tmp_path / "in").mkdir()
    for day in (2, 3):
        (tmp_path / "in" / f"{day}.csv").write_text(readings(f"2025-07-0{day}", L1=day))
    assert "nothing was stored. Values new: 96." in dppa("upload", tmp_path / "in", "--preview").out
    outcome = dppa("upload", tmp_path / "in")
    assert ("Reading files: 2 of 2" in outcome.err, "total 240" in outcome.out, stored("L1").values[96]) == (
        True,
        True,
        3000,
    )
    assert "in/2.csv, in/3.csv" in dppa("imports").out


def test_a_template_is_a_workbook_with_the_right_headings(member):
    book = openpyxl.load_workbook(io.BytesIO(member("EVNSPC").get("/data/templates/readings.xlsx").content))
    assert (book.sheetnames, [cell.value for cell in book.active[1]]) == (
        ["readings", "Guide"],
        ["meter", "start", "kwh", "kvarh"],
    )
