"""A zone retailer in its own right, its tenants, and the fee on a wire, through the API."""

from datetime import date

import pytest

from billing.documents.corrections import NoInvoice, invoice_for
from billing.documents.review import review
from billing.models import Document, Draft
from contracts.models import Task
from dppa.settlement.periods import Month
from tests.amendment.months import MONTH, RATES
from tests.cases import prices, readings
from tests.statutory.wires import SUPPLY

FIRST = "2026-08-04"  # a Tuesday
GAP = {"fee_is_gap": True, "purpose": "manufacturing", "voltage_kv": "22"}


def refusal(caller, path, **values):
    answer = caller.send("post", path, values)
    assert answer.status_code in (400, 422), answer.text
    return answer.text


@pytest.fixture
def tenants(world, api, dppa, tmp_path):
    """The retailer matches 200 of its 300 kWh, all August."""
    site = world.advance(
        "live", world.draft(world.zone, purpose="zone_retailer", zone_kind="industrial"), meter="MAIN"
    ).site
    found = []
    for user, meter in ((world.customer, "A"), (world.stranger, "B")):
        about = {"tax_code": user.organisation.tax_code, "meter_code": meter, "start": "2026-08-01", "site": site.pk}
        supply = api("PARK").post("zone-supplies/tenant/", **about)
        api(user.organisation.code).post(f"zone-supplies/{supply['id']}/answer/", agree=True)
        found.append(f"zone-supplies/{supply['id']}/allocate/")
    levels = {meter: [level] * 1488 for meter, level in {"OUT": 1000, "MAIN": 300, "A": 150, "B": 30}.items()}
    files = {
        "prices": prices(start="2026-08-01", count=1488),
        "rates": RATES,
        "readings": readings("2026-08-01", **levels),
    }
    for kind, text in files.items():
        (tmp_path / "f.csv").write_text(text)
        assert dppa("upload", tmp_path / "f.csv", "--kind", kind).status == 0
    return found


def test_allocations_are_dated_total_at_most_100_and_move_no_money(tenants, api, dppa, member):
    park, (a, b) = api("PARK"), tenants
    park.post(a, percent="60", first="2026-08-01", document="1")
    assert "total 100.0001% on 2026-08-11" in refusal(park, b, percent="40.0001", first="2026-08-11", document="2")
    assert "from 2026-06-26 on" in refusal(park, b, percent="1", first="2026-06-25", document="2")
    park.post(b, percent="40", first="2026-08-11", document="2")
    park.post(a, percent="10", first="2026-08-31", last="2026-08-31", document="3")
    zones = dppa("run", *MONTH, "--json").json["zones"]
    # A gets 120 kWh for 30 days and 20 for one. B's 80 are cut to its load of 30, for 21 days.
    assert [(zone["allocated_kwh"], zone["total"]) for zone in zones] == [("173760.000", 0), ("30240.000", 0)]
    assert dppa("issue", *MONTH).status == 0 and dppa("verify").status == 0
    document = Document.objects.get(kind="zone", recipient__code="BUYER")
    assert "173,760" in member("BUYER").get(f"/documents/{document.pk}/").text
    assert "60%" in member("BUYER").get("/zones/").text and "40%" not in member("BUYER").get("/zones/").text


def test_a_customer_that_asks_gives_its_retailer_30_days_and_the_gap_is_billed(tenants, world, api, dppa):
    park = world.zone.organisation
    asked = {"retailer": park.pk, "meter_code": "C", "monthly_kwh": "300000", **GAP}
    assert "from 2026-06-26 on" in refusal(api("BUYER"), "zone-supplies/ask/", **asked, start="2026-06-25")
    assert "but not both" in refusal(api("BUYER"), "zone-supplies/ask/", **asked, start="2026-06-26", fee="1")
    supply = api("BUYER").post("zone-supplies/ask/", **asked, start="2026-06-26")
    assert Task.objects.get(organisation=park, topic__startswith="zone").due_on == date(2026, 7, 31)
    assert "not waiting for your" in refusal(api("BUYER"), f"zone-supplies/{supply['id']}/answer/", agree=True)
    api("PARK").post(f"zone-supplies/{supply['id']}/answer/", agree=True)
    api("PARK").post("readings/", series=[{"meter": "C", "start": "2026-08-01T00:00", "kwh": ["10"] * 1488}])
    # 26 days from Monday to Saturday at 1,762 a kWh-day, and 5 Sundays at 36 × 33 + 12 × 22.
    assert dppa("run", *MONTH, "--json").json["zones"][-1]["fee"] == 10 * (26 * 1762 + 5 * 1452)


def test_the_fee_on_a_wire_is_settled_with_the_wire_and_issued_by_the_retailer(world, wired, api, dppa, member):
    wire = wired.agree(FIRST, FIRST, **SUPPLY)
    asked = {"retailer": world.zone.organisation.pk, "wire": wire["id"], "start": FIRST, "retailer_kv": "22", **GAP}
    supply = api("SHOP").post("zone-supplies/ask/", **asked)
    assert Task.objects.get(topic__startswith="zone").due_on == date(2026, 7, 8)
    api("PARK").post(f"zone-supplies/{supply['id']}/answer/", agree=True)
    assert "already has a network fee" in refusal(api("SHOP"), "zone-supplies/ask/", **asked)
    wired.read(FIRST, W=10)
    wired.seller.post("wires/run/", month="2026-08")
    draft = Draft.objects.get(kind="zone")
    assert (draft.issuer.code, draft.recipient.code, draft.total) == ("PARK", "SHOP", 17_620 + 1410)
    assert "1,833 − 1,800" in member("SHOP").get(f"/bills/{draft.pk}/").text
    assert dppa("issue", *MONTH).status == 0 and dppa("verify").status == 0

    wired.read(FIRST, W=20)
    assert [item.waits_for.code for item in review(Month(2026, 8), world.zone.organisation).items] == ["ROOFER"]
    api("PARK").post(f"zone-supplies/{supply['id']}/end/", last=FIRST)
    assert "KCN-" in dppa("run", *MONTH).out
    dppa("issue", *MONTH)
    assert Document.objects.get(kind="zone", revision=1).amounts["fee"] == 17_620


def test_a_retailer_buys_over_a_wire_and_allocates_it(world, wired, api):
    wire = wired.agree(FIRST, FIRST, **SUPPLY | {"tax_code": world.zone.organisation.tax_code})
    about = {"tax_code": world.customer.organisation.tax_code, "meter_code": "A", "start": FIRST, "wire": wire["id"]}
    path = f"zone-supplies/{api('PARK').post('zone-supplies/tenant/', **about)['id']}/"
    assert "Only its zone retailer" in refusal(api("PARK"), f"{path}allocate/", percent="50", first=FIRST, document="1")
    api("BUYER").post(f"{path}answer/", agree=True)
    api("PARK").post(f"{path}allocate/", percent="50", first=FIRST, document="1")
    wired.read(FIRST, W=10, A=100)
    assert wired.run("2026-08")["zones"][0]["allocated_kwh"] == "240.000"


def test_a_corrected_allocation_is_issued_with_no_money_and_no_einvoice(tenants, api, dppa, member):
    for percent in ("60", "10"):
        api("PARK").post(tenants[0], percent=percent, first="2026-08-01", document="1")
        dppa("run", *MONTH)
        dppa("issue", *MONTH)
    chain = Document.objects.filter(kind="zone", recipient__code="BUYER").order_by("revision")
    assert [(one.total, one.result.allocated_wh) for one in chain] == [(0, 178_560_000), (0, 29_760_000)]
    assert all(isinstance(invoice_for(one), NoInvoice) for one in chain)
    tenant = member("BUYER")
    assert "29,760" in tenant.get(f"/documents/{chain[1].pk}/").text
    assert tenant.get("/").status_code == 200
    assert dppa("verify").status == 0


def test_an_allocation_from_a_later_month_leaves_this_one_alone(tenants, api, dppa):
    api("PARK").post(tenants[0], percent="60", first="2026-08-01", document="1")
    dppa("run", *MONTH)
    api("PARK").post(tenants[0], percent="10", first="2026-10-01", document="2")
    assert review(Month(2026, 8), None).stale == []


def test_a_customer_is_not_above_its_retailers_voltage(world, wired, api):
    wire = wired.agree(FIRST, None, **SUPPLY)
    terms = {"retailer": world.zone.organisation.pk, "wire": wire["id"], "start": FIRST, "retailer_kv": "6"}
    assert "above that of the retailer" in refusal(api("SHOP"), "zone-supplies/ask/", **terms, **GAP)
