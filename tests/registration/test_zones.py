from datetime import date
from decimal import Decimal

import pytest

from billing.models import Draft
from contracts.models import ZoneSupply
from contracts.zones import answer_authorisation, ask_authorisation
from dppa.language.messages import InputError
from tests.registration.world import START


def authorise(world, customer, meter, fee):
    tax_code = customer.organisation.tax_code
    supply = ask_authorisation(
        world.zone, tax_code=tax_code, meter_code=meter, fee=Decimal(fee), monthly_kwh=300_000, start=START
    )
    with pytest.raises(InputError, match="not waiting for your organisation"):
        answer_authorisation(supply, world.zone, agree=True)
    answer_authorisation(supply, customer, agree=True)


@pytest.fixture
def zone(world):
    authorise(world, world.customer, "A", 40)
    authorise(world, world.stranger, "B", "50.5")
    return world.advance("live", world.draft(world.zone, purpose="zone_retailer"), meter="MAIN")


# The site matches all its 150 kWh: 223,200 kWh × (1,250 + 360.14 + 163.2 + 111.25 of forward difference).
COST = 420_640_488


@pytest.mark.parametrize(
    ("a", "b", "parts"), [(100, 50, [280_426_992, 140_213_496]), (75, 25, [210_320_244, 70_106_748])]
)
def test_the_retailers_cost_is_passed_on_by_metered_energy_plus_the_fee(zone, july, a, b, parts):
    result = july(OUT=1000, MAIN=150, A=a, B=b)
    assert result["bills"][0]["subtotal"] + result["forwards"][0]["difference"] == COST
    assert [(z["passed_on"], z["fee"]) for z in result["zones"]] == [
        (parts[0], a * 1488 * 40),
        (parts[1], b * 1488 * Decimal("50.5")),
    ]


def test_each_customer_sees_its_own_statement_alone(world, zone, july, member):
    july(OUT=1000, MAIN=150, A=100, B=50)
    [draft] = Draft.objects.visible_to(world.customer.organisation)
    assert "309,289,311" in member("BUYER").get(f"/bills/{draft.pk}/").text
    assert not Draft.objects.visible_to(world.distributor.organisation).filter(kind="zone").exists()


def test_a_customers_gap_holds_that_customer_alone(zone, july, member):
    result = july(OUT=1000, MAIN=150, A=100)
    assert ([z["passed_on"] for z in result["zones"]], [h["kind"] for h in result["held"]]) == ([280_426_992], ["zone"])
    assert [
        item.meter.code for item, _ in member("PARK").get("/data/work/2025-07/").context["page"] if item.check.holds
    ] == ["B"]


def test_a_retailer_steps_aside_and_keeps_only_its_fee(world, zone, july):
    direct = {"zone_retailer": world.zone.organisation, "zone_fee": Decimal(30), "start": date(2025, 7, 17)}
    application = world.advance("live", meter="A", **direct)
    assert {"metering", "zone_exit"} <= set(application.attachments.values_list("slot", flat=True))
    assert ZoneSupply.objects.get(meter_code="A").end == date(2025, 7, 17)
    before, _, after = july(OUT=1000, MAIN=150, A=100, B=50)["zones"]
    assert (before["kwh"], after["kwh"], after["passed_on"], after["fee"]) == (
        "76800.000",
        "72000.000",
        None,
        2_160_000,
    )
