"""Whole procedures, by the API alone."""

import time_machine

from tests.analysis import careless
from tests.cases import LEVELS, MILL_TOTAL, day_of, readings
from tests.registration.world import World, pdf

FIRST = "2025-07-01"


@time_machine.travel("2025-06-02")
def test_from_an_application_of_seven_steps_to_a_first_bill(db, api):
    World()
    customer, generator, distributor, evn, operator = map(api, ("BUYER", "SELLER", "EVNSPC", "EVN", "NSMO"))
    plant = generator.post("plants/", name="Dune", technology="solar", capacity_mw="30", address="Here", in_market=True)
    assert plant["id"] in [one["id"] for one in customer.get("plants/offered/")]
    [supplier] = customer.get("parties/?code=EVNSPC")
    draft = customer.post(
        "applications/", site_name="Loom", address="There", distributor=supplier["id"], purpose="manufacturing"
    )
    path = f"applications/{draft['id']}/"
    rest = {"voltage_kv": "22", "last_year_kwh": "2400000", "plant": plant["id"], "share_percent": "25", "start": FIRST}
    for item in customer.ok("put", path, rest)["checklist"]:
        customer.post(path + "attachments/", slot=item["slot"], file=pdf())

    def step(caller, action, **more):
        return caller.post(path + "steps/", action=action, stage=caller.get(path)["stage"], **more)

    step(customer, "submit"), step(generator, "consent"), step(operator, "forward")
    step(distributor, "confirm", ready=FIRST), step(evn, "confirm", ready=FIRST)
    readers = (customer, operator, distributor, generator, evn)
    assert [reader.get(path)["last_year_kwh"] for reader in readers] == [2400000] * 3 + [None] * 2
    assert [reader.get(path)["tests"][2]["finding"] for reader in (generator, evn)] == ["confidential"] * 2
    found = step(operator, "reply", spot=FIRST, switch=FIRST, start=FIRST)
    common = {"number": "1", "signed_on": FIRST, "first": FIRST, "last": "2030-01-01", "payment_days": 15}
    prices = {"pricing": "steps", "price": "1234.75", "steps": ["2026-01-01 1300.125"], "quantity": "matched"}
    for first, second, contract, terms in (
        (generator, evn, f"spot-contracts/{plant['id']}", {"meters": ["G"], "operating_since": FIRST}),
        (
            customer,
            distributor,
            f"agreements/{found['site']}",
            {"meters": ["L"], "registered_kw": 1, "registered_kwh": 1, "security": "none"},
        ),
        (customer, generator, f"forward-contracts/{found['contract']}", {**prices, "certificates": "customer"}),
    ):
        deed = first.post(f"{contract}/deeds/", **common, **terms, copy=pdf())
        assert second.post(f"deeds/{deed['id']}/answer/", agree=True)["status"] == "agreed"
    step(customer, "declare"), step(generator, "declare", file=pdf())
    assert step(operator, "announce", start=FIRST)["state"] == "live"
    forward = f"forward-contracts/{found['contract']}/"
    assert [term["price"] for term in customer.get(forward)["terms"]] == ["1234.75", "1300.125"]
    assert operator.get(forward)["terms"] == [] and operator.get(forward)["deeds"][0]["terms"] is None

    start, month = f"{FIRST}T00:00", 31 * 48
    distributor.post("readings/", series=[{"meter": "L", "start": start, "kwh": ["300"] * month}])
    generator.post("readings/", series=[{"meter": "G", "start": start, "kwh": ["1000"] * month}])
    operator.post("prices/", start=start, provisional=False, fmp=["1000"] * month, k=["1"] * month)
    operator.post("rates/", name="kpp_mv", value="1.25", first=FIRST, last="2025-07-31", document="Test")
    assert distributor.post("runs/", month="2025-07")["status"] == "done"
    [bill] = customer.get("drafts/?kind=bill")
    assert customer.get(f"drafts/{bill['id']}/")["figures"]["amounts"]["c_dn"] == month * 200 * 1250

    change = customer.post(forward + "share-changes/", percent="30", first="2029-01-01")
    for caller in (generator, operator):
        caller.post(f"share-changes/{change['id']}/answer/", agree=True)
    assert [stretch["free"] for stretch in generator.get(f"plants/{plant['id']}/shares/")][:2] == ["75", "70"]


def test_an_estimate_a_dispute_and_its_adjustment(db, dppa, case, api):
    dppa("load", case(readings=readings(**{**LEVELS, "L1": day_of(300, {0: None}), "L1B": 300})))
    clerk, chief, mill = api("EVNSPC", ["read", "data", "billing", "money"]), api("EVNSPC", ["approve"]), api("MILL")

    def issue():
        clerk.post("runs/", month="2025-07")
        reviewed = {"month": "2025-07", "fingerprint": clerk.get("review/?month=2025-07")["fingerprint"]}
        assert chief.send("post", "review/approve/", reviewed).status_code == 422
        clerk.post("review/prepare/", **reviewed)
        started = chief.send("post", "review/approve/", reviewed)
        assert (started.status_code, clerk.client.get(started["Location"]).json()["result"]) == (202, {"documents": 1})

    [gap] = [item for item in clerk.get("work/?month=2025-07") if item["check"] == "gap"]
    where = {"meter": gap["meter"], **gap["spans"][0]}
    best = clerk.ok("get", "estimates/", where)[0]
    clerk.post("estimates/", **where, method=best["method"], fingerprint=best["fingerprint"], reason="Link down")
    issue()
    [bill] = mill.get("documents/")
    dispute = mill.post("disputes/", document=bill["id"], component="c_bl", amount=128_520, reason="Too high")
    assert mill.get(f"balances/{bill['id']}/")["due"] == MILL_TOTAL
    clerk.post("readings/", series=[{"meter": "L1", "start": "2025-07-01T00:00", "kwh": ["200"]}])
    issue()
    adjustment = clerk.post(f"disputes/{dispute['id']}/close/", agree=True)["adjustment"]
    assert mill.get(f"documents/{adjustment}/")["total"] == -128_520


def test_checks_simulations_and_matching(db, dppa, case, api):
    dppa("load", case(**careless.TABLES))
    dppa("run", "--month", "2025-07")
    mill, billed = api("MILL", ["read"]), careless.bill(k=1)
    assert mill.post("checks/", month="2025-07", kind="bill", party="MILL", billed=billed)["causes"][0]["mistakes"] == [
        "k_left_out"
    ]
    asked = {"base": "contract", "id": mill.get("forward-contracts/")[0]["id"], "month": "2025-07", "price": "900"}
    theirs, ours = (caller.post("simulations/", **asked)["total"] for caller in (api("SUN"), mill))
    assert theirs["difference"] == ours["difference"] == careless.difference(price=900)
    assert "consumed_kwh" in ours.keys() - theirs.keys()
    assert mill.get("renewables/?month=2025-07")["periods"][0]["consumed_kwh"] == f"{sum(careless.LOAD)}.000"
