"""Every expected figure is worked out by hand, beside the test."""

import pytest

from billing.models import Document
from dppa.accounts.models import Mail, Organisation, User
from tests.statutory.wires import SUPPLY, SURPLUS

EVE, DAY = "2026-06-25", "2026-06-26"


def figures(found):
    [wire] = found["wires"]
    return wire["kwh"], wire["unpaid_kwh"], wire["subtotal"], wire["vat"]


def test_a_price_by_time_band(wired):
    wired.agree("2025-07-01", "2025-07-01", **{**SUPPLY, "price": "900", "offpeak_price": "500", "peak_price": "1012"})
    wired.read("2025-07-01", W=10)
    # A Tuesday has 26 normal, 12 off-peak and 10 peak half-hours: 234,000 + 60,000 + 101,200.
    assert figures(wired.run("2025-07")) == ("480.000", "0.000", 395_200, 31_616)


def test_the_ceiling_binds_through_february_2026_and_never_under_the_draft(wired):
    wired.agree("2026-02-28", "2026-03-01", **{**SUPPLY, "source": "biomass", "price": "1500"})
    wired.read("2026-02-28", W=[10] * 96)
    assert "No price ceiling of 2026" in wired.run("2026-02")["held"][0]["reason"]
    assert figures(wired.run("2026-02", "--rules", "draft-2025"))[2] == 480 * 1500
    wired.enter(name="biomass", region="south", value="1100")
    assert [figures(wired.run(month))[2] for month in ("2026-02", "2026-03")] == [480 * 1100, 480 * 1500]


def test_rooftop_surplus_has_a_cap_for_each_part_of_june(wired):
    wired.agree(EVE, DAY, **SURPLUS)
    wired.read(EVE, W=[30] * 96, OUT=[100] * 96)
    wired.enter(name="ground_solar", value="1000")
    # 25 June pays 20% of 4,800 = 960 of its 1,440. 26 June pays all 1,440, and lends none of its spare cap.
    assert figures(wired.run("2026-06")) == ("2880.000", "480.000", 2_027_520, 162_202)
    wired.enter(name="ground_solar", value="800")
    assert figures(wired.run("2026-06"))[2] == 2400 * 800
    wired.read(EVE, OUT=[29] * 96)
    assert "more surplus than the whole output" in wired.run("2026-06")["held"][0]["reason"]


@pytest.mark.parametrize(
    ("terms", "rate"),
    [
        ({"sale": "surplus_zone", "tax_code": "2"}, 1012),
        ({"sale": "surplus_evn", "source": "onshore_wind"}, 1500),
        ({"sale": "surplus_evn", "source": "floating_solar"}, 1228.2),
    ],
)
def test_other_surplus_is_paid_as_agreed_up_to_its_ceiling(wired, terms, rate):
    wired.agree("2025-07-01", "2025-07-01", price="1500", **terms)
    wired.read("2025-07-01", W=10)
    assert figures(wired.run("2025-07"))[1:3] == ("0.000", round(480 * rate))


@pytest.mark.parametrize(
    ("first", "terms", "refusal"),
    [
        ("2026-06-01", {"consumption_kwh": "20000"}, "must use 200,000"),
        ("2026-06-02", {"consumption_kwh": "20000"}, None),
        ("2026-06-02", {"consumption_kwh": "19999"}, "must use 20,000"),
        ("2025-07-01", {"price": "1012.01"}, "ceiling of 1,012"),
        ("2025-07-01", {"peak_price": "1000"}, "one price, or all three"),
        ("2025-07-01", {"tax_code": "3"}, "No such buyer"),
        ("2026-02-28", {"price": "1012.01"}, "ceiling of 1,012"),
        ("2026-03-01", {"price": "1012.01"}, None),
        (EVE, {"tax_code": "2"}, "from 2026-06-26 on"),
        (DAY, {"tax_code": "2"}, None),
    ],
)
def test_what_may_be_recorded(wired, first, terms, refusal):
    answer = wired.propose(first, None, **{**SUPPLY, **terms})
    assert refusal in answer.text if refusal else answer.status_code == 201


def test_the_draft_needs_the_provinces_certificate(wired, settings):
    settings.DPPA_RULES = "draft-2025"
    assert "certificate" in wired.propose(DAY, None, **SUPPLY).text
    assert wired.propose(DAY, None, **SUPPLY, certificate="7/UBND").status_code == 201


def test_a_meter_counts_for_one_contract_at_a_time(loaded, wired):
    wired.agree(EVE, EVE, **SUPPLY)
    for meter, first, status in (("W", EVE, 422), ("L1", DAY, 422), ("W", DAY, 201)):
        assert wired.propose(first, None, **SUPPLY, meter_code=meter).status_code == status


@pytest.mark.django_db(transaction=True)
def test_from_notice_to_a_corrected_and_paid_bill(wired, api, member, dppa):
    for code in ("EVNSPC", "NSMO"):
        User.objects.create(
            username=code, email=f"{code}@example.invalid", organisation=Organisation.objects.get(code=code)
        )
    wire = wired.agree("2025-07-01", "2025-07-02", **SUPPLY)
    assert (Mail.objects.count(), api("NSMO").get("wires/")[0]["terms"], api("EVNNPC").get("wires/")) == (2, None, [])

    def issue():
        member("ROOFER").post("/wires/run/", {"month": "2025-07"})
        asked = {"month": "2025-07", "fingerprint": wired.seller.get("review/?month=2025-07")["fingerprint"]}
        wired.seller.post("review/prepare/", **asked), api("ROOFER").post("review/approve/", **asked)
        return Document.objects.latest("pk")

    wired.read("2025-07-01", W=[10] * 96)
    bill = issue()
    assert (bill.total, (bill.due_on - bill.issued_on).days, bill.number[:3]) == (1_036_800, 9, "DR-")
    wired.seller.post(f"wires/{wire['id']}/end/", last="2025-07-01")
    assert wired.seller.get("review/?month=2025-07")["items"][0]["stale"]
    assert issue().amounts == {"energy": -480_000, "vat": -38_400}
    wired.seller.post("payments/", document=bill.pk, amount=518_400, paid_on="2025-08-01", reference="a")
    shop, draft = member("SHOP"), api("SHOP").get("drafts/")[0]
    for path in (
        "/",
        "/bills/",
        f"/bills/{draft['id']}/",
        f"/documents/{bill.pk}/",
        "/money/",
        "/data/meters/2025-07/",
    ):
        assert shop.get(path).status_code == 200
    assert api("SHOP").send("get", f"documents/{bill.pk}/pdf/").content.startswith(b"%PDF")
    wired.seller.post(f"wires/{wire['id']}/end/", last="2025-06-30")
    assert (issue().total, dppa("verify").status) == (-518_400, 0)
    assert wired.propose("2025-07-01", None, **SUPPLY).status_code == 201
