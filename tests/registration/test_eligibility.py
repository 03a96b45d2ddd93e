from datetime import date
from decimal import Decimal

import pytest

from contracts.models import Application, Plant
from contracts.registration.eligibility import eligibility
from contracts.zones import answer_authorisation, ask_authorisation
from tests.registration.world import START

BEFORE, AFTER = date(2026, 6, 25), date(2026, 6, 26)


def failed(application):
    return [str(test.name) for test in eligibility(application) if not test.passed]


@pytest.mark.parametrize(
    ("answers", "failures"),
    [
        ({}, []),
        ({"voltage_kv": Decimal("21.999")}, ["Voltage"]),
        ({"last_year_kwh": 2_399_999}, ["Average consumption"]),
        ({"last_year_kwh": 2_399_999, "registered_kwh": 900_000}, ["Average consumption"]),
        ({"last_year_kwh": None, "registered_kwh": 200_000}, []),
        ({"last_year_kwh": None, "registered_kwh": 199_999}, ["Registered consumption"]),
        ({"last_year_kwh": None}, ["Average consumption"]),
        ({"purpose": "ev_charging"}, []),
        ({"purpose": "data_centre", "start": BEFORE}, ["Purpose"]),
        ({"purpose": "data_centre", "start": AFTER}, []),
        ({"share_percent": Decimal(100)}, []),
    ],
)
def test_the_customers_thresholds(world, answers, failures):
    assert failed(world.draft(**answers)) == failures


@pytest.mark.parametrize(
    ("facts", "failures"),
    [({"capacity_mw": 10}, []), ({"capacity_mw": "9.999"}, ["Capacity"]), ({"in_market": False}, ["Wholesale market"])],
)
def test_the_plants_thresholds(world, facts, failures):
    Plant.objects.update(**facts)
    assert failed(world.draft(plant=Plant.objects.get())) == failures


def test_the_draft_decree_admits_manufacturing_alone(world, settings):
    settings.DPPA_RULES = "draft-2025"
    assert failed(world.draft(purpose="ev_charging")) == ["Purpose"]


@pytest.mark.parametrize(
    ("start", "monthly_kwh", "passes"), [(BEFORE, 199_999, False), (BEFORE, 200_000, True), (AFTER, 1, True)]
)
def test_a_zone_retailer_needs_a_large_customers_authorisation_until_the_amendment(world, start, monthly_kwh, passes):
    supply = ask_authorisation(
        world.zone,
        tax_code=world.customer.organisation.tax_code,
        meter_code="Z",
        fee=1,
        monthly_kwh=monthly_kwh,
        start=START,
    )
    answer_authorisation(supply, world.customer, agree=True)
    assert (not failed(world.draft(world.zone, purpose="zone_retailer", zone_kind="industrial", start=start))) == passes


def test_typing_shows_figures_and_articles_and_stores_nothing(world, member):
    typed = {"last_year_kwh": "2.399.999", "voltage_kv": "x", "purpose": "data_centre", "start": "2026-07-01"}
    text = member("BUYER").post("/applications/eligibility/", typed).text
    for words in ("199,999.91 kWh a month", "At least 200,000 kWh a month · art. 5", "Data centre"):
        assert words in text
    assert "unverified" not in text
    assert not Application.objects.exists()
