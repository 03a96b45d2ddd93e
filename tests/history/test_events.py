"""Each ordinary event through its form, with its preview and its consents."""

from datetime import date
from decimal import Decimal

import pytest
from django.utils import timezone

from billing.changes import drafting
from billing.changes.proposals import answer, submit
from billing.chores import do_chores
from billing.models import Proposal
from contracts import events
from contracts.deeds.signing import answer_deed, record_deed
from contracts.deeds.subjects import Subject
from contracts.models import Deed, ForwardContract, Plant, Site, Task
from dppa.accounts.models import Organisation, User
from dppa.accounts.organisations import distributor_named
from dppa.accounts.tokens import add_token, valid_token
from dppa.language.messages import InputError
from dppa.settlement.periods import Days
from tests.history.months import AUGUST, BUYER, DAILY_DIFFERENCE, F2, JULY, JULY_BILL, KILN, mill, mills_bill, net
from tests.registration.world import FORWARD, World, pdf

DAY = date(2025, 7, 16)
SALE = events.NewOwner(day=DAY, tax_code=BUYER, company_name="Buyer Co")
VOLTAGE = events.NewVoltage(day=DAY, voltage_kv=Decimal(110))


def site():
    return Site.objects.get(code="MILL")


def asked():
    return sorted(Task.objects.filter(topic__startswith="change").values_list("organisation__code", flat=True))


def test_a_sale_is_previewed_confirmed_in_turn_and_billed_to_each_owner(office):
    office.issue()
    clerk, seller, operator = (office.member(code) for code in ("EVNSPC", "MILL", "NSMO"))
    url = f"/changes/site/{site().pk}/owner/"
    form = {"day": "2025-07-16", "tax_code": BUYER, "company_name": "Buyer Co", "reason": "1/HĐ"}
    shown = clerk.post(url, form).context
    [july] = shown["touched"]
    moved = [(one.sides.owner.name, one.before, one.after) for one in july.moved]
    assert moved == [("Cotton Co", JULY_BILL, mills_bill(1, 15)), ("Buyer Co", 0, mills_bill(16, 31))]
    assert (july.is_issued, Proposal.objects.exists(), Organisation.objects.filter(tax_code=BUYER).exists()) == (
        True,
        False,
        False,
    )

    assert clerk.post(url, form | {"day": "2025-07-17", "seen": shown["seen"]}).status_code == 200  # edited since
    page = clerk.post(url, form | {"seen": shown["seen"]}).url
    for early in (clerk, operator):
        early.post(page)
    assert asked() == ["MILL"]
    seller.post(page)
    assert (asked(), site().owner.name) == (["NSMO"], "Cotton Co")
    operator.post(page)
    assert (asked(), site().owner.name) == ([], "Buyer Co")

    [closing, *_] = office.issue()
    assert net(party="MILL") == {"Cotton Co": mills_bill(1, 15), "Buyer Co": mills_bill(16, 31)}
    assert "Cotton mill: new owner Buyer Co" in closing.causes[-1]["en"]


@pytest.mark.parametrize(
    ("by", "kind", "fields", "needs"),
    [
        ("EVNSPC", "voltage", {"voltage_kv": "110"}, ["MILL"]),
        ("MILL", "purpose", {"purpose": "ev_charging"}, ["EVNSPC"]),
        ("MILL", "name", {"name": "Linen mill"}, []),
        ("EVNSPC", "name", {"company_name": "Linen Co"}, ["MILL"]),
        ("MILL", "owner", {"tax_code": BUYER, "company_name": "Buyer Co"}, ["NSMO"]),
        (
            "EVNSPC",
            "meter",
            {"at": "10:30", "old_meter": "L1", "old_index": "1", "new_meter": "N1", "new_index": "0"},
            [],
        ),
        (
            "SUN",
            "meter",
            {"at": "10:30", "old_meter": "G1", "old_index": "1", "new_meter": "N1", "new_index": "0"},
            ["NSMO"],
        ),
        ("SUN", "capacity", {"capacity_mw": "40"}, ["NSMO"]),
    ],
)
def test_who_must_agree_to_each_event(office, api, by, kind, fields, needs):
    office.member("MILL"), office.member("EVNSPC")
    party = {"plant": Plant.objects.get(code="SUN").pk} if by == "SUN" else {"site": site().pk}
    sent = {"kind": kind, "day": "2025-07-16", "reason": "1/BB", **party, **fields}
    assert [one["code"] for one in api(by).post("changes/", **sent, preview=True)["needs"]] == needs
    assert not Proposal.objects.exists()
    assert api(by).post("changes/", **sent)["change"]["status"] == ("waiting" if needs else "done")
    assert asked() == needs


def test_the_operator_answers_for_a_customer_that_has_no_user(office):
    submit(drafting.of_event(site(), VOLTAGE, office.user("EVNSPC"), reason="1"))
    assert asked() == ["NSMO"]


def test_each_distributor_runs_and_issues_its_own_days(office, api):
    office.record(events.NewDistributor(day=DAY, distributor=distributor_named("EVNHCMC")[0].pk))
    for code, total in (("EVNSPC", mills_bill(1, 15)), ("EVNHCMC", mills_bill(16, 31))):
        api(code).post("runs/", month=JULY)
        assert api(code).get("review/", month=JULY)["total"] == total
    office.load(AUGUST)
    assert "No stored site" in api("EVNSPC").post("runs/", month=AUGUST)["error"]


def test_an_event_lasts_until_the_next_of_its_kind(office):
    office.load(sites=(mill(last="2025-07-24"), mill(kv=220, first="2025-07-25"), KILN))
    office.record(VOLTAGE)
    assert [(row.start and row.start.day, row.voltage_kv) for row in site().rows.order_by("pk")] == [
        (None, 22),
        (16, 110),
        (25, 220),
    ]


@pytest.mark.parametrize(
    ("event", "problem"),
    [
        (events.NewVoltage(day=DAY, voltage_kv=Decimal(22)), "already so"),
        (events.NewVoltage(day=date(2025, 7, 15), voltage_kv=Decimal(110)), "in other hands until 2025-07-15"),
    ],
)
def test_an_event_is_refused_before_anyone_is_asked(office, event, problem):
    office.record(SALE)
    with pytest.raises(InputError, match=problem):
        submit(drafting.of_event(site(), event, office.user("EVNSPC"), reason="1"))


def test_released_attributes_answer_for_today(office, time_machine):
    time_machine.move_to("2025-07-10 12:00 +0700")
    office.record(SALE)
    assert site().owner.name == site().meters.get().owner.name == "Cotton Co"
    time_machine.move_to("2025-07-16 00:01 +0700")
    do_chores(timezone.now())
    assert site().owner.name == site().meters.get().owner.name == "Buyer Co"


def test_a_token_is_no_second_user_and_a_proposal_lapses_with_its_author(office):
    author = office.user("NSMO")
    proposal = submit(drafting.of_event(site(), VOLTAGE, author, reason="1"))
    token = valid_token(add_token(author.organisation, author, name="Mine", scopes=["read", "contracts"], days=1))
    for same_person in (author, token.user):
        with pytest.raises(InputError, match="waits for another user"):
            answer(proposal, same_person)
    User.objects.filter(pk=author.pk).update(role="viewer")
    with pytest.raises(InputError, match="lost the right"):
        answer(proposal, office.user("NSMO", "approver"))


def test_the_renewal_of_a_loaded_contract_is_billed(office):
    office.load(contracts=("F1,SUN,MILL,25,1200,matched,,2025-07-15", F2))
    World(customer="MILL", generator="SUN")
    url = f"/contracts/forward/{ForwardContract.objects.get(code='F1').pk}/renew/"
    form = {"last": "2026-07-15", "number": "2/PL", "signed_on": "2025-07-10"}
    shown = office.member("MILL").post(url, form).context
    assert [(one.before, one.after) for one in shown["touched"][0].moved] == [
        (914_894_309, JULY_BILL),
        (28_800_000, 59_520_000),
    ]
    office.member("MILL").post(url, form | {"seen": shown["seen"], "copy": pdf()})
    answer_deed(Deed.objects.get(), office.user("SUN"))
    office.load(contracts=("F1,SUN,MILL,25,1200,matched,,2025-07-15", F2), meters={"L2": 1})
    assert (office.difference(), office.bills()) == (31 * DAILY_DIFFERENCE, [("Cotton Co", JULY_BILL)])


def test_a_loaded_supply_is_renewed_on_its_last_terms(office, api):
    office.load(sites=(mill(last="2025-07-15") + ",20", KILN + ","), further="payment_days")
    World(customer="MILL")
    form = {"last": "2026-07-15", "number": "2/PL", "signed_on": "2025-07-10", "copy": pdf()}
    deed = api("MILL").client.post(f"/api/v1/agreements/{site().pk}/renew/", form).json()
    api("EVNSPC").post(f"deeds/{deed['id']}/answer/", agree=True)
    assert (deed["terms"]["payment_days"], office.bills()) == (20, [("Cotton Co", JULY_BILL)])


def test_a_renewal_with_no_room_is_refused_before_it_is_agreed(office):
    office.load(contracts=("F1,SUN,MILL,25,1200,matched,,2025-07-15", "F3,SUN,KILN,80,1777,delivered,2025-07-16,"))
    world = World(customer="MILL", generator="SUN")
    with pytest.raises(InputError, match="would total 105"):
        world.record(
            Subject(ForwardContract.objects.get(code="F1")), FORWARD, Days(DAY, date(2026, 1, 1)), confirm=False
        )


def test_each_owner_sees_its_own_days_of_a_contract_for_good(office, api):
    office.load(contracts=("F1,SUN,MILL,25,1200,matched,,2025-07-15", "F1,SUN,MILL,25,1333,matched,2025-07-16,", F2))
    office.record(SALE)
    office.record(events.NewVoltage(day=date(2025, 7, 20), voltage_kv=Decimal(110)))
    forward = ForwardContract.objects.get(code="F1")
    for code, price, hidden, owner in (("MILL", 1200, "1,333", "Cotton Co"), (BUYER, 1333, "1,200", "Buyer Co")):
        terms = api(code).get(f"forward-contracts/{forward.pk}/")["terms"]
        assert [Decimal(term["price"]) for term in terms] == [price]
        assert hidden not in office.member(code).get(f"/contracts/forward/{forward.pk}/").text
        assert [row["owner"]["name"] for row in api(code).get("sites/")] == [owner]
    assert Decimal(api("MILL").get("sites/")[0]["voltage_kv"]) == 22
    so_far = office.member("MILL").get("/").context["so_far"]
    assert [row.days.last for row in so_far] == [date(2025, 7, 15)]
    api("MILL").post("changes/", kind="name", site=site().pk, day="2025-07-01", name="Mine", reason="1", refused=404)


def test_a_new_owner_cannot_amend_its_predecessors_days(office):
    office.record(SALE)
    world = World(customer=BUYER, generator="SUN")
    with pytest.raises(InputError, match="in other hands until 2025-07-15"):
        world.record(
            Subject(ForwardContract.objects.get(code="F1")), FORWARD, Days(date(2025, 7, 15), date(2026, 1, 1))
        )


def test_a_buyer_cannot_confirm_what_its_seller_proposed(office):
    world = World(customer="MILL", generator="SUN")
    subject = Subject(ForwardContract.objects.get(code="F1"))
    days = Days(date(2025, 8, 1), date(2026, 1, 1))
    deed = record_deed(subject, world.customer, number="1", signed_on=DAY, days=days, terms=FORWARD, copy=pdf())
    office.record(SALE)
    with pytest.raises(InputError, match="no longer a party"):
        answer_deed(deed, office.user(BUYER))
