"""A dossier that goes back, changes a party, or has its start annulled. It is 1 July 2026."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from contracts.annulling import annul
from contracts.deeds.signing import answer_deed
from contracts.deeds.subjects import Subject, three_contracts
from contracts.models import FactSource, Plant, Task, ZoneSupply
from contracts.registration.dossier import SLOTS, checklist, enclose, save_draft
from contracts.zones import answer_authorisation, ask_authorisation
from dppa.language.messages import InputError
from dppa.settlement.periods import Days
from tests.registration.world import FORWARD, pdf, user_of

AUGUST = date(2026, 8, 1)


@pytest.fixture
def rivals_plant(world):
    owner = user_of("RIVAL", "generator").organisation
    return Plant.objects.create(code="R", name="Rival", owner=owner, technology="wind", capacity_mw=30)


def leaving_its_zone(world, state, **answers):
    return world.advance(state, zone_retailer=world.zone.organisation, zone_fee=Decimal(50), **answers)


def annul_start(world, application):
    annul(FactSource.objects.get(application=application), world.operator, reason="Wrong")
    application.refresh_from_db()


def test_a_declined_offer_never_passes_to_a_rival(world, rivals_plant):
    application = world.advance("signing")
    offer = world.record(Subject(application.contract), FORWARD, confirm=False)
    answer_deed(
        offer, next(u for u in (world.customer, world.generator) if u.organisation != offer.proposer), refusal="No"
    )
    world.step(application, "reopen", "applicant")
    application.plant = rivals_plant
    with pytest.raises(InputError, match="withdraw and apply anew"):
        save_draft(application, world.customer)


def test_a_plants_papers_neither_pass_to_a_rival_nor_count_as_its(world, rivals_plant, member):
    application = world.advance("consent")
    enclose(application, SLOTS["market"], pdf(), world.generator)
    paper = application.attachments.get(slot="market", superseded=False)
    world.step(application, "reopen", "generator")
    application.plant = rivals_plant
    save_draft(application, world.customer)
    world.step(application, "submit", "applicant")
    missing = [slot.key for slot, file in checklist(application) if not file]
    assert missing == ["plant_details", "market", "share", "technical"]
    assert [member(code).get(f"/attachments/{paper.pk}/").status_code for code in ("RIVAL", "BUYER")] == [404, 200]


def test_the_operator_sees_an_amendment_until_it_announces_the_start(world, member):
    application = world.advance("filed")
    early = world.record(Subject(application.contract), replace(FORWARD, price=Decimal(1500)))
    operator = member("NSMO")
    assert operator.get(f"/attachments/{early.copy_id}/").status_code == 200
    world.advance("live", application)
    late = world.record(Subject(application.contract), replace(FORWARD, price=Decimal(1600)))
    assert [operator.get(f"/attachments/{deed.copy_id}/").status_code for deed in (early, late)] == [200, 404]


def test_a_contract_that_ends_before_the_start_is_not_signed_for_it(world, on):
    first = world.advance("signing")
    world.record(Subject(first.plant), world.terms(first)[0], days=Days(date(2026, 1, 1), date(2026, 9, 1)))
    world.advance("live", first)
    waiting = world.advance("filing", site_name="B", meter="B")
    on("2026-10-01")
    with pytest.raises(InputError, match="ends before the start"):
        world.step(waiting, "file", "applicant")
    world.advance("signing", site_name="C", start=date(2026, 11, 1))
    assert "Spot contract" in str(Task.objects.get(organisation__code="EVN"))


def test_a_withdrawn_dossier_leaves_no_task(world):
    application = world.advance("filing")
    world.record(Subject(application.contract), FORWARD, confirm=False)
    world.step(application, "withdraw", "applicant")
    assert not Task.objects.exists()


def test_the_network_fee_is_hidden_from_the_generator_and_evn(world, api):
    application = leaving_its_zone(world, "signing")
    fees = [api(code).get(f"applications/{application.pk}/")["zone_fee"] for code in ("BUYER", "SELLER", "EVN")]
    assert fees == ["50", None, None]


def test_an_annulled_start_takes_its_fee_along(world):
    application = leaving_its_zone(world, "live")
    annul_start(world, application)
    world.step(application, "return", "operator")
    world.step(application, "reopen", "applicant")
    application.zone_fee = Decimal(5)
    save_draft(application, world.customer)
    world.advance("live", application)
    assert [supply.fee for supply in ZoneSupply.objects.agreed()] == [5]


@pytest.mark.parametrize("since", [date(2026, 7, 1), AUGUST])
def test_the_zone_supplies_again_until_the_new_start(world, since):
    customer = world.customer.organisation
    supply = ask_authorisation(
        world.zone, tax_code=customer.tax_code, meter_code="Z", fee=1, monthly_kwh=1, start=since
    )
    answer_authorisation(supply, world.customer, agree=True)
    application = leaving_its_zone(world, "live", meter="Z")
    annul_start(world, application)
    assert [one.days for one in ZoneSupply.objects.agreed()] == [Days(since)]
    september = date(2026, 9, 1)
    world.step(application, "announce", "operator", start=september)
    assert [one.days for one in ZoneSupply.objects.agreed().order_by("pk")] == [Days(since, september), Days(september)]


def test_the_buyer_is_asked_for_the_papers_that_its_representative_may_not_read(world, api):
    application = world.advance("signing", representative="generator")
    application.attachments.filter(slot="buyer_details").update(superseded=True)
    for subject, terms in zip(three_contracts(application), world.terms(application), strict=True):
        world.record(subject, terms)
    asked = Task.objects.filter(organisation=world.customer.organisation)
    assert "Attach your documents" in str(asked.get())
    api("BUYER").post(f"applications/{application.pk}/attachments/", slot="buyer_details", file=pdf())
    assert not asked.exists()
