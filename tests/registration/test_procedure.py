from datetime import date
from decimal import Decimal

import pytest
from django.db import transaction

from contracts.deeds.applying import bring_to_life
from contracts.deeds.subjects import three_contracts
from contracts.models import Application, Plant, Share, Site, Step, Task
from contracts.registration.dossier import save_draft
from dppa.accounts.models import AuditEntry, Mail
from dppa.language.messages import InputError
from tests.registration.world import START

ROLES = ("applicant", "generator", "operator", "distributor", "evn", "zone", "stranger")
ACTIONS = (
    "submit",
    "consent",
    "forward",
    "confirm",
    "reply",
    "sign",
    "declare",
    "announce",
    "return",
    "query",
    "reject",
    "withdraw",
)
ENDINGS = {
    ("reject", "operator"): "rejected",
    ("withdraw", "applicant"): "withdrawn",
    ("withdraw", "generator"): "withdrawn",
}
CONFIRMERS = ("distributor", "evn", "zone")
# Written from the procedure, not from the table in the code. A parallel step leaves the state as it is.
ALLOWED = {
    "draft": {("submit", "applicant"): "consent", ("withdraw", "applicant"): "withdrawn"},
    "consent": {
        ("consent", "generator"): "review",
        ("return", "generator"): "returned",
        ("reject", "generator"): "rejected",
        ("withdraw", "applicant"): "withdrawn",
    },
    "review": {("forward", "operator"): "confirming", ("return", "operator"): "returned", **ENDINGS},
    "confirming": {
        **{("confirm", role): "confirming" for role in CONFIRMERS},
        **{("return", role): "returned" for role in (*CONFIRMERS, "operator")},
        **ENDINGS,
    },
    "replying": {("reply", "operator"): "signing", ("return", "operator"): "returned", **ENDINGS},
    "signing": ENDINGS,
    "declaring": {("declare", "applicant"): "declaring", ("declare", "generator"): "declaring", **ENDINGS},
    "checking": {("announce", "operator"): "live", ("query", "operator"): "declaring", **ENDINGS},
    "live": {},
}


def counts():
    return [model.objects.count() for model in (Step, AuditEntry, Task, Share, Mail)]


def outcomes(world, application):
    """Tries every step by every party, and undoes each."""
    found, before = {}, counts()
    for action in ACTIONS:
        for role in ROLES:
            with transaction.atomic():
                try:
                    world.step(application, action, role)
                    found[action, role] = application.state
                except InputError as refusal:
                    assert "Nothing was changed" in str(refusal)
                    assert counts() == before
                transaction.set_rollback(True)
    return found


@pytest.mark.slow
@pytest.mark.parametrize("state", ALLOWED)
def test_each_step_by_each_party_in_each_state(world, state):
    application = world.advance(state, zone_retailer=world.zone.organisation, zone_fee=Decimal(40))
    assert outcomes(world, application) == ALLOWED[state]


@pytest.mark.parametrize(
    ("action", "role", "allowed"),
    [("return", "operator", ALLOWED["draft"]), ("reject", "operator", {}), ("withdraw", "applicant", {})],
)
def test_leaving_the_procedure_takes_a_reason_and_frees_the_share(world, action, role, allowed):
    application = world.advance("confirming")
    with pytest.raises(InputError, match="Give the reason"):
        world.step(application, action, role, remark="")
    assert Share.objects.exists()
    world.step(application, action, role, remark="The map is missing")
    assert not Share.objects.exists()
    assert Mail.objects.filter(to="buyer@example.invalid", body__contains="The map is missing").exists()
    assert outcomes(world, application) == allowed


@pytest.mark.parametrize(
    ("state", "action", "role"), [("review", "forward", "operator"), ("confirming", "confirm", "evn")]
)
def test_a_step_sent_twice_is_taken_once(world, state, action, role):
    application = world.advance(state)
    stage = application.stage
    world.step(application, action, role)
    with pytest.raises(InputError, match="already taken this step"):
        world.step(application, action, role, stage=stage)


def test_a_correction_starts_the_consents_again_and_voids_old_pages(world):
    application = world.advance("confirming")
    world.step(application, "confirm", "evn")
    old_stage = application.stage
    world.step(application, "return", "distributor")
    application.share_percent = Decimal(30)
    save_draft(application, world.customer)
    world.advance("confirming", application)
    with pytest.raises(InputError, match="changed since you opened it"):
        world.step(application, "confirm", "distributor", stage=old_stage)
    assert {task.organisation.code for task in Task.objects.all()} == {"EVN", "EVNSPC"}
    assert Share.objects.get().percent == 30


def test_a_submitted_application_cannot_be_edited(world):
    with pytest.raises(InputError, match="no longer be changed"):
        save_draft(world.advance("consent"), world.customer)


def test_a_generator_that_is_dropped_from_a_draft_stops_seeing_it(world):
    application = world.advance("consent")
    world.step(application, "return", "generator")
    application.plant = None
    save_draft(application, world.customer)
    assert not Application.objects.visible_to(world.generator.organisation).exists()


def test_an_incomplete_dossier_is_refused_with_all_that_it_lacks(world):
    application = world.draft(voltage_kv=Decimal(15), distributor=None)
    application.attachments.filter(slot="share").delete()
    with pytest.raises(InputError) as refusal:
        world.step(application, "submit", "applicant")
    for words in ("Voltage: 15 kV. Required: at least 22 kV (art. 2)", "distributor", "The agreement on the share"):
        assert words in str(refusal.value)


def test_capacity_is_kept_within_the_national_plan(world, member):
    application, operator = world.advance("review"), member("NSMO")
    operator.post("/plan/", {"technology": "solar", "capacity_mw": 29, "document": "Made up"})
    assert "Over the plan" in operator.get(f"/applications/{application.pk}/").text
    with pytest.raises(InputError, match="national plan's 29 MW"):
        world.step(application, "forward", "operator")
    operator.post("/plan/", {"technology": "solar", "capacity_mw": 30, "document": "Made up"})
    assert world.advance("confirming", application).contract.shares.exists()


@pytest.mark.parametrize("left_out", range(3))
def test_no_registration_goes_live_without_all_three_contracts(world, left_out):
    application = world.advance("signing")
    subjects = three_contracts(application)
    for number, (subject, terms) in enumerate(zip(subjects, world.terms(application), strict=True)):
        world.record(subject, terms, confirm=number != left_out)
    application.refresh_from_db()
    assert application.state == "signing"
    with pytest.raises(InputError, match="is not signed"):
        bring_to_life(subjects[left_out], START)


def test_a_start_that_a_contract_does_not_cover_changes_nothing(world):
    application = world.advance("checking")
    with pytest.raises(InputError, match="does not cover 2024-12-31"):
        world.step(application, "announce", "operator", start=date(2024, 12, 31))
    assert (Share.objects.get().start, Plant.objects.live().count(), Site.objects.live().count()) == (START, 0, 0)


def test_billing_starts_on_the_official_day_and_not_before(world, july, dppa):
    application = world.advance("checking", meter="IN")
    assert dppa("run", "--month", "2025-07").status == 1
    world.step(application, "announce", "operator", start=date(2025, 7, 16))
    [bill] = july(OUT=1000, IN=300)["bills"]
    assert (bill["consumed_kwh"], bill["matched_kwh"]) == (f"{16 * 48 * 300}.000", f"{16 * 48 * 200}.000")


def test_a_second_plant_for_a_live_site_needs_no_second_agreement(world):
    first = world.advance("live")
    second = world.advance("signing", site=first.site, share_percent=Decimal(10))
    assert [bool(subject.signed_days) for subject in three_contracts(second)] == [True, True, False]
    assert world.advance("live", second).site == first.site
