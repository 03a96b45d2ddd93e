import openpyxl
import pytest

from tests.cases import LEVELS, MILL_TOTAL, TABLES, prices, readings

RANGE = ("--month", "2025-06..2025-07")


@pytest.fixture
def two_months(case):
    dated = {name: TABLES[name].replace("2025-07-01,", "2025-06-30,") for name in ("sites", "plants")}
    values = {meter: [level] * 96 for meter, level in LEVELS.items()}
    return case(**dated, readings=readings("2025-06-30", **values), prices=prices(start="2025-06-30", count=96))


def test_a_range_works_from_settling_to_verifying(db, dppa, two_months):
    settled = dppa("settle", two_months, *RANGE, "--json").json
    assert [month["month"] for month in settled] == ["2025-06", "2025-07"]
    assert settled[1]["bills"][1]["total"] == MILL_TOTAL
    dppa("load", two_months)
    assert dppa("run", *RANGE, "--json").json == settled
    dppa("issue", *RANGE)
    assert [document["month"] for document in dppa("documents", *RANGE, "--json").json] == ["2025-06"] * 6 + [
        "2025-07"
    ] * 6
    assert dppa("verify", *RANGE).status == 0


def test_the_portal_runs_and_lists_a_range(db, dppa, two_months, member, django_capture_on_commit_callbacks):
    dppa("load", two_months)
    client = member("EVNSPC")
    with django_capture_on_commit_callbacks(execute=True):
        client.post("/runs/", {"month": "2025-06", "until": "2025-07"})
    assert len(client.get("/bills/?month=2025-06&until=2025-07").context["page"]) == 2
    assert len(client.get("/bills/?month=2025-06").context["page"]) == 1


def test_settle_writes_each_pdf_and_annex(dppa, case, tmp_path):
    assert dppa("settle", case(), "--month", "2025-07", "--out", tmp_path / "out").status == 0
    pdfs, books = (sorted((tmp_path / "out").glob(f"*.{suffix}")) for suffix in ("pdf", "xlsx"))
    assert [path.read_bytes()[:4] for path in pdfs] == [b"%PDF"] * 6
    [mill] = [path for path in books if "MILL" in path.name]
    assert any(MILL_TOTAL in row for row in openpyxl.load_workbook(mill, data_only=True).worksheets[0].values)
