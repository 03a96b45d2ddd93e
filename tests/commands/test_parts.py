"""A run in parts, and a correction of one site."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from bench import national
from bench.plain import plain_totals
from billing import runs
from billing.models import Document, Draft, Part
from dppa.market.published import published_hours, published_rates
from dppa.sheets.cases.reading import read_case
from dppa.sheets.options import Options, Report
from tests.cases import MILL_TOTAL, TABLES, day_of, prices, readings

JULY = ("--month", "2025-07")


def test_the_result_does_not_depend_on_the_split(db, dppa, settings, tmp_path):
    case = national.write_case(tmp_path / "case", 9)
    dppa("load", case)
    expected = dppa("settle", case, *JULY, "--json").json
    for size in (1, 4, 500):
        settings.DPPA_SITES_PER_PART = size
        assert dppa("run", *JULY, "--json").json == expected
    assert Part.objects.count() == 10 + 4 + 2
    inputs = read_case(case, Options(), Report()).inputs(
        national.MONTH, published=published_rates(), hours=published_hours()
    )
    assert dict(Draft.objects.filter(is_current=True).values_list("party", "total")) == plain_totals(inputs)


def test_correcting_one_site_takes_the_same_queries_among_more_sites(db, dppa, tmp_path):
    def queries(sites):
        dppa("load", national.write_case(tmp_path / str(sites), sites))
        dppa("run", *JULY), dppa("issue", *JULY)
        (tmp_path / "a.csv").write_text(f"meter,start,kwh\n{national.meter_code(2)},2025-07-01 12:00,{sites}")
        before = set(Document.objects.values_list("pk", flat=True))
        with CaptureQueriesContext(connection) as made:
            dppa("upload", tmp_path / "a.csv")
            dppa("run", *JULY, "--site", "S00002"), dppa("issue", *JULY, "--site", "S00002")
        assert [document.party for document in Document.objects.exclude(pk__in=before)] == ["S00002"]
        assert Draft.objects.filter(is_current=True, kind="bill").count() == sites
        return len(made)

    queries(3)  # From here on, the bill already has an adjustment.
    assert queries(4) == queries(12)
    assert dppa("verify").status == 0


@pytest.mark.parametrize("door", ["portal", "api"])
def test_one_site_is_corrected_through_either_door(loaded, dppa, member, api, tmp_path, door):
    dppa("run", *JULY), dppa("issue", *JULY)
    (tmp_path / "a.csv").write_text(readings(L1=day_of(300, {0: 200})))
    dppa("upload", tmp_path / "a.csv")
    site = Draft.objects.get(party="MILL").site_id
    if door == "portal":
        clerk, chief, url = member("EVNSPC", "preparer"), member("EVNSPC", "approver"), f"/review/2025-07/?site={site}"
        assert url in clerk.post(f"/runs/?site={site}", {"month": "2025-07"}, follow=True).text
        reviewed = clerk.get(url).context["review"].fingerprint
        clerk.post(url, {"prepare": reviewed})
        assert url in chief.get("/inbox/").text
        chief.post(url, {"approve": reviewed})
        assert "needs correction" not in clerk.get("/runs/").text
    else:
        clerk, asked = api("EVNSPC"), {"month": "2025-07", "site": site}
        clerk.post("runs/", **asked)
        asked["fingerprint"] = clerk.ok("get", "review/", asked)["fingerprint"]
        clerk.post("review/prepare/", **asked), api("EVNSPC").post("review/approve/", **asked)
    assert [d.total for d in Document.objects.filter(party="MILL").order_by("pk")] == [MILL_TOTAL, -128_520]
    assert member("EVNNPC").post(f"/runs/?site={site}", {"month": "2025-07"}).status_code == 404


def test_an_older_run_that_finishes_last_leaves_a_later_one_standing(db, dppa, tmp_path):
    dppa("load", national.write_case(tmp_path / "before", 3))
    slow = runs.plan_run(national.MONTH, rules="decree-57", rounding="wh", user=None)
    dppa("load", national.write_case(tmp_path / "after", 4))
    for site in ("S00002", "S00003"):
        dppa("run", *JULY, "--site", site), dppa("issue", *JULY, "--site", site)
    for part in runs.waiting_parts(slow):
        runs.settle_part(part)
    runs.finish_run(slow)
    bills = Draft.objects.filter(is_current=True, kind="bill").order_by("party")
    assert [(draft.party, draft.run == slow) for draft in bills] == [
        ("S00000", True),
        ("S00001", True),
        ("S00002", False),
        ("S00003", False),
    ]


def test_a_statement_that_waits_for_a_distributors_run_blocks_no_other(db, dppa, case, member, tmp_path):
    dppa("load", case(contracts=TABLES["contracts"].replace("F2,WIND", "F2,SUN")))
    dppa("run", *JULY)
    (tmp_path / "a.csv").write_text(prices(1100))
    dppa("upload", tmp_path / "a.csv", "--kind", "prices")
    member("EVNSPC").post("/runs/", {"month": "2025-07"})
    clerk, chief, url = member("SUN", "preparer"), member("SUN", "approver"), "/review/2025-07/"
    page = clerk.get(url)
    assert [one.code for one in page.context["review"].awaited] == ["EVNNPC"] and "run again by" in page.text
    clerk.post(url, {"prepare": page.context["review"].fingerprint})
    chief.post(url, {"approve": page.context["review"].fingerprint})
    assert [document.party for document in Document.objects.all()] == ["F1"]


def test_a_large_case_has_the_database_gather_statistics(db, dppa, monkeypatch, tmp_path):
    for module in ("loading", "runs"):
        monkeypatch.setattr(f"billing.{module}.AT_ONCE", 2)
    with CaptureQueriesContext(connection) as made:
        dppa("load", national.write_case(tmp_path / "case", 3))
        assert dppa("run", *JULY).status == 0
    assert sum(query["sql"].startswith("ANALYZE") for query in made) == 1
