"""The three steps. It is Wednesday 1 July 2026, unless a test says otherwise."""

from datetime import date
from decimal import Decimal

import pytest

from contracts.annulling import annul
from contracts.deeds.subjects import Subject, three_contracts
from contracts.inbox import by_deadline
from contracts.models import FactSource, ForwardContract, Share, Task, ZoneSupply
from contracts.registration.dossier import SLOTS, enclose, required_slots, save_draft
from contracts.registration.eligibility import eligibility
from contracts.registration.machine import open_steps
from contracts.zones import answer_authorisation, ask_authorisation
from dppa.accounts.models import Mail
from dppa.language.messages import InputError
from tests.registration.world import NEW_START, pdf

EVERYONES = ["request", "buyer_details", "plant_details", "market", "share", "technical", "meter_duties"]


def deadlines(user):
    return [due for _, due in by_deadline(Task.objects.filter(organisation=user.organisation))]


def actions(application, user):
    return [step.action for step in open_steps(application, user.organisation)]


@pytest.mark.parametrize(("day", "after_consent"), [("2026-06-25", "review"), ("2026-06-26", "signing")])
def test_the_day_of_the_first_submission_decides_the_procedure(world, on, day, after_consent):
    on(day)
    application = world.advance("consent")
    on("2026-07-01")
    world.step(application, "reopen" if application.has_three_steps else "return", "generator")
    world.step(application, "submit", "applicant")
    world.step(application, "consent", "generator")
    assert application.state == after_consent


def test_the_draft_rules_keep_seven_steps(world, settings):
    settings.DPPA_RULES = "draft-2025"
    assert not world.advance("consent").has_three_steps


def test_nothing_is_reserved_before_filing_and_nothing_is_billed_before_the_start(world):
    application = world.advance("consent")
    assert not ForwardContract.objects.exists()
    world.advance("signing", application)
    assert deadlines(world.distributor) == [date(2026, 7, 10)]  # 7 working days
    world.advance("filing", application)
    assert (Share.objects.exists(), deadlines(world.operator)) == (False, [])
    world.advance("filed", application)
    assert (Share.objects.get().percent, deadlines(world.operator)) == (25, [date(2026, 7, 8)])  # 5 working days
    assert not any(subject.live_days for subject in three_contracts(application))
    Mail.objects.all().delete()
    world.advance("live", application)
    assert [subject.live_days.start for subject in three_contracts(application)] == [NEW_START] * 3
    assert [step.action for step in application.steps.order_by("pk")] == [
        "submit",
        "consent",
        "sign",
        "file",
        "announce",
    ]
    told = {world.customer, world.generator, world.distributor, world.evn}
    assert {user.organisation for user in told} <= set(application.reached.all())


@pytest.mark.parametrize(("chosen", "other"), [("applicant", "generator"), ("generator", "applicant")])
def test_only_the_representative_files(world, chosen, other):
    application = world.advance("filing", representative=chosen)
    with pytest.raises(InputError, match="for another party"):
        world.step(application, "file", other)
    world.step(application, "file", chosen)
    assert application.state == "filed"


def test_the_steps_that_are_gone_are_refused(world):
    application = world.advance("filed")
    for action, role in (("forward", "operator"), ("confirm", "evn"), ("reply", "operator"), ("declare", "applicant")):
        with pytest.raises(InputError, match="no part of this application's procedure"):
            world.step(application, action, role)


def test_a_returned_dossier_gives_up_its_share_and_its_five_days_begin_again(world, on):
    application = world.advance("filed")
    world.step(application, "return", "operator")
    assert (application.state, Share.objects.exists()) == ("filing", False)
    on("2026-07-06")
    world.step(application, "file", "applicant")
    assert deadlines(world.operator) == [date(2026, 7, 13)]


def test_the_share_goes_to_whoever_files_first(world):
    first, second = (world.advance("filing", site_name=name, share_percent=Decimal(60)) for name in "AB")
    world.step(second, "file", "applicant")
    with pytest.raises(InputError, match="60% asked for, 40% free"):
        world.step(first, "file", "applicant")


def test_the_start_is_not_before_its_announcement(world):
    application = world.advance("filed")
    with pytest.raises(InputError, match="cannot be before its announcement"):
        world.step(application, "announce", "operator", start=date(2026, 6, 30))
    with pytest.raises(InputError, match="report to the Ministry"):
        world.step(application, "announce", "operator", remark="")
    world.step(application, "announce", "operator", start=date(2026, 7, 1))
    annul(FactSource.objects.get(application=application), world.operator, reason="Wrong day")
    application.refresh_from_db()
    assert actions(application, world.operator) == ["announce", "return", "reject"]


def test_the_operator_sees_the_forwards_copy_once_it_is_filed(world, member, api):
    application = world.advance("filing")
    path = f"/attachments/{Subject(application.contract).agreed.get().copy_id}/"
    assert member("NSMO").get(path).status_code == 404
    world.advance("filed", application)
    assert [member(code).get(path).status_code for code in ("NSMO", "EVNSPC", "EVN")] == [200, 404, 404]
    assert path in member("NSMO").get(f"/applications/{application.pk}/").text
    assert len(api("NSMO").get(f"applications/{application.pk}/")["contract_copies"]) == 3


def test_each_side_adds_its_documents_until_the_dossier_is_filed(world):
    application = world.advance("filing")
    application.attachments.filter(slot="market").update(superseded=True)
    with pytest.raises(InputError, match="market registration"):
        world.step(application, "file", "applicant")
    for by, slot in ((world.generator, "buyer_details"), (world.distributor, "meter_duties")):
        with pytest.raises(InputError, match="can no longer be changed"):
            enclose(application, SLOTS[slot], pdf(), by)
    enclose(application, SLOTS["market"], pdf(), world.generator)
    world.step(application, "file", "applicant")
    with pytest.raises(InputError, match="can no longer be changed"):
        enclose(application, SLOTS["market"], pdf(), world.generator)


def test_a_signed_contract_cannot_pass_to_another_plant(world):
    application = world.advance("filing")
    world.step(application, "reopen", "applicant")
    application.share_percent = Decimal(30)
    save_draft(application, world.customer)
    application.plant = world.stranger.organisation.plants.create(code="X", technology="wind", capacity_mw=30)
    with pytest.raises(InputError, match="withdraw and apply anew"):
        save_draft(application, world.customer)
    application.refresh_from_db()
    world.advance("filed", application)
    assert Share.objects.get().percent == 30


def test_each_kind_of_applicant_has_its_own_documents(world):
    def slots(by=None, **answers):
        return [slot.key for slot in required_slots(world.draft(by, **answers))]

    assert slots() == EVERYONES
    assert slots(zone_retailer=world.zone.organisation) == [*EVERYONES, "zone_end", "zone_fee_paper"]
    assert slots(world.zone) == [*EVERYONES, "supply_contract", "allocation"]
    terms = {"meter_code": "Z", "fee": 1, "monthly_kwh": 1, "start": NEW_START}
    supply = ask_authorisation(world.zone, tax_code=world.customer.organisation.tax_code, **terms)
    answer_authorisation(supply, world.customer, agree=True)
    assert slots(world.zone) == [*EVERYONES, "customer_contract", "supply_contract", "zone_fee_paper", "passed_on"]


@pytest.mark.parametrize(
    ("kind", "passed"), [("industrial", True), ("urban", False), ("free_trade", False), ("", None)]
)
def test_a_retailer_of_an_urban_area_or_a_free_trade_zone_is_refused(world, on, kind, passed):
    application = world.draft(world.zone, purpose="zone_retailer", zone_kind=kind)
    assert {str(test.name): test.passed for test in eligibility(application)}["Kind of zone"] is passed
    on("2026-06-25")
    assert "Kind of zone" not in [str(test.name) for test in eligibility(application)]


def test_a_retailer_that_is_left_has_30_days_to_agree(world):
    gap = {"zone_retailer": world.zone.organisation, "fee_is_gap": True}
    with pytest.raises(InputError, match="give the retailer's voltage"):
        world.advance("consent", **gap)
    application = world.advance("signing", **gap, retailer_kv=Decimal(22))
    assert deadlines(world.zone) == [date(2026, 7, 31)]
    for subject, terms in zip(three_contracts(application), world.terms(application), strict=True):
        world.record(subject, terms)
    application.refresh_from_db()
    assert application.state == "signing"
    world.step(application, "agree", "zone")
    world.advance("live", application)
    assert (ZoneSupply.objects.get().fee_is_gap, ZoneSupply.objects.get().retailer_kv) == (True, 22)


@pytest.mark.parametrize(("day", "is_offered"), [("2026-06-25", False), ("2026-06-26", True)])
def test_a_later_dossier_that_was_stored_in_seven_steps_may_go_over(world, on, settings, day, is_offered):
    on(day)
    settings.DPPA_RULES = "draft-2025"  # as an earlier release took it
    application = world.advance("confirming")
    settings.DPPA_RULES = "decree-57"
    assert ("shorten" in actions(application, world.customer)) is is_offered
    if is_offered:
        world.step(application, "shorten", "applicant")
        assert world.advance("signing", application).has_three_steps
