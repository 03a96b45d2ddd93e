import json

import pytest
from django.core.management import call_command

from billing.models import Draft, Payment
from dppa.accounts.models import AuditEntry
from dppa.versions.models import Version
from tests.cases import MILL_TOTAL, readings
from tests.registration.world import pdf


@pytest.fixture
def bill(loaded, dppa, api):
    dppa("run", "--month", "2025-07")
    dppa("issue", "--month", "2025-07")
    return api("EVNSPC").get("documents/?party=MILL")[0]


@pytest.mark.slow
def test_the_schema_is_public_and_has_no_warning(client, tmp_path, db):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yml")
    assert client.get("/api/v1/schema/").text.startswith("openapi: 3")


def test_a_key_makes_a_write_safe_to_repeat(bill, api):
    clerk, key = api("EVNSPC"), {"Idempotency-Key": "k1"}
    body = {"document": bill["id"], "amount": 5, "paid_on": "2025-08-01", "reference": "a"}
    assert clerk.send("post", "payments/", {**body, "paid_on": "2099-01-01"}, **key).status_code == 422
    first, again = (clerk.send("post", "payments/", body, **key) for _ in range(2))
    assert (first.status_code, again.status_code, again["Idempotent-Replay"]) == (201, 201, "true")
    assert first.json() == again.json()
    assert clerk.send("post", "payments/", {**body, "amount": 6}, **key).json()["code"] == "key_reused"
    assert Payment.objects.count() == 1
    assert str(AuditEntry.objects.latest("pk").actor) == "Test (API)"


def test_a_key_knows_a_file_by_its_content(loaded, api):
    clerk = api("EVNSPC")

    def upload(level):
        file = pdf("a.csv")
        file.file.truncate(0), file.file.write(readings(L1=level).encode()), file.seek(0)
        return clerk.send("post", "uploads/", {"kind": "readings", "files": file}, **{"Idempotency-Key": "k"})

    assert [upload(level).status_code for level in (1, 1, 2)] == [201, 201, 409]
    assert len(clerk.get("uploads/")) == 1


def test_paging_neither_skips_nor_repeats_while_rows_arrive(bill, api, dppa):
    mill, seen, path = api("MILL"), [], "drafts/?limit=1"
    while path:
        page = mill.ok("get", path)
        seen += [draft["id"] for draft in page["results"]]
        path = page["next"] and page["next"].partition("/api/v1/")[2]
        if len(seen) == 1:
            dppa("run", "--month", "2025-07")
    assert seen == sorted(Draft.objects.filter(recipient__code="MILL").values_list("pk", flat=True))
    assert len(mill.get("drafts/?current=true&kind=bill&since=2025-07&until=2025-07")) == 1


def test_figures_are_exact_and_never_floats(bill, api):
    def refuse(text):
        raise AssertionError(f"{text} is a float")

    mill = api("MILL")
    [draft] = mill.get("drafts/?kind=bill")
    paths = ("", "half-hours/?row=0", "formula/?start=2025-07-01T10:00")
    detail, half_hours, formula = (
        json.loads(mill.send("get", f"drafts/{draft['id']}/{p}").text, parse_float=refuse) for p in paths
    )
    assert (detail["total"], detail["figures"]["kwh"]) == (MILL_TOTAL, {"consumed": "14400.000", "matched": "9600.000"})
    assert half_hours[20] == {"start": "2025-07-01T10:00", "kwh": "200.000", "rate": "1250", "amount": "250000"}
    assert formula["given"][0] == {
        "symbol": "Q_KH",
        "name": "Consumed",
        "value": "300",
        "unit": "kWh",
        "imports": [1],
        "taken_from": None,
    }


def test_every_error_has_one_shape(loaded, api, client):
    clerk = api("EVNSPC")
    answers = [
        clerk.send("post", "runs/", {"month": "July"}),
        clerk.send("post", "runs/", {"month": "2025-07", "monht": 1}),
        clerk.client.post("/api/v1/runs/", "{", content_type="application/json"),
        client.get("/api/v1/runs/"),
        api("MILL").send("get", "runs/"),
        clerk.send("get", "runs/999/"),
        clerk.send("post", "no-such-thing/"),
        clerk.send("delete", "runs/"),
        clerk.send("post", "review/prepare/", {"month": "2025-07", "fingerprint": "x"}, **{"Accept-Language": "vi"}),
    ]
    assert [answer.status_code for answer in answers] == [400, 400, 400, 401, 403, 404, 404, 405, 422]
    assert all(answer.json().keys() == {"code", "message", "problems", "request_id"} for answer in answers)
    assert answers[1].json()["problems"] == [{"field": "monht", "message": "There is no such field."}]
    assert "phát hành" in answers[-1].json()["message"]


def test_json_readings_pass_the_readers_checks(loaded, api):
    clerk, start = api("EVNSPC"), "2025-07-01T00:00"
    stored = clerk.post(
        "readings/", series=[{"meter": "L1", "start": start, "kwh": ["1.005", None, 2.5], "kvarh": ["7"]}]
    )
    assert stored["change"]["corrected"] == 2
    [meter] = clerk.get("meters/?code=L1")
    rows = clerk.get(f"meters/{meter['id']}/readings/?month=2025-07")
    assert [(row["kwh"], row["kvarh"]) for row in rows[:3]] == [("1.005", "7.000"), ("300.000", None), ("2.500", None)]
    assert rows[48]["kwh"] is None
    refusals = [
        clerk.send(
            "post",
            "readings/",
            {"series": [{"meter": "L1", "start": start, "kwh": ["9"]}, {"meter": code, "start": start, "kwh": ["1"]}]},
        )
        for code in ("L2", "XX")
    ]
    assert refusals[0].json()["message"].replace("L2", "XX") == refusals[1].json()["message"]
    assert Version.objects.count() == 2


@pytest.mark.parametrize("path", ["payments/?month=2030-01", "documents/?code=NOPE"])
def test_a_filter_that_a_list_lacks_is_refused(bill, api, path):
    refusal = api("EVNSPC").send("get", path)
    assert (refusal.status_code, "no such filter" in refusal.text) == (400, True)


def test_a_token_cannot_remove_the_last_administrator(loaded, member, api):
    only = member("MILL").user
    refusal = api("MILL", ["administer"]).send("put", f"users/{only.pk}/", {"role": "viewer", "active": False})
    assert (refusal.status_code, "only administrator" in refusal.text) == (422, True)
