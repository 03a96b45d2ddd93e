"""Annulling, cancelling and replacing, and what lapses with a user's rights."""

from datetime import date, datetime
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from billing.changes import drafting
from billing.changes.proposals import answer, submit
from billing.documents.einvoice import einvoice_xml
from billing.documents.issuing import approve, prepare
from billing.documents.review import review
from billing.models import Document, Proposal
from billing.money.balances import balance_of
from billing.money.payments import record_payment, reverse_payment
from contracts import events
from contracts.decisions import record_decision
from contracts.models import Decision, FactSource, ForwardContract, Site
from contracts.share_changes import answer_share, propose_share
from dppa.accounts import joining
from dppa.accounts.models import Organisation, User
from dppa.accounts.tokens import add_token, valid_token
from dppa.language.messages import InputError
from dppa.settlement.periods import Days, Month
from dppa.versions.ledger import add_version
from tests.history.months import (
    BUYER,
    DAILY_DIFFERENCE,
    JULY,
    JULY_BILL,
    KILN,
    NO_READINGS,
    SELLER,
    mill,
    mills_bill,
    net,
)
from tests.registration.world import World

TERMINATION = {"kind": "terminate", "party": "MILL", "ground": "voluntary", "document": "5/QĐ", "day": "2025-07-16"}
WHOLE_JULY = [("Cotton Co", JULY_BILL)]


def site():
    return Site.objects.get(code="MILL")


def decide(office, kind, day, party=site):
    ground = {"suspend": "contract", "resume": "mended", "terminate": "voluntary"}[kind]
    moment = datetime(2025, 7, day)
    return record_decision(kind, party(), office.user("NSMO"), ground=ground, document="5/QĐ", effective=moment).source


def test_a_termination_shows_its_money_and_takes_a_second_user(office):
    office.issue()
    first, second = office.member("NSMO"), office.member("NSMO", "approver")
    shown = first.post("/decisions/new/", TERMINATION)
    bill, forward = shown.context["touched"][0].moved
    assert (bill.change, forward.is_hidden) == (mills_bill(1, 15) - JULY_BILL, True)
    assert "59,520,000" not in shown.text

    page = first.post("/decisions/new/", TERMINATION | {"seen": shown.context["seen"]}).url
    first.post(page)
    assert not Decision.objects.exists()
    second.post(page)
    [credit, _] = office.issue()
    assert [cause["en"] for cause in credit.causes] == [
        "Contract terms, shares or dates changed.",
        "Termination of Cotton mill from 2025-07-16 00:00, by 5/QĐ",
    ]


def test_the_second_user_can_be_switched_off_and_the_api_made_to_need_one(office, api, settings):
    settings.DPPA_API_DECIDES_AT_ONCE = False
    assert "takes a second user" in str(api("NSMO").post("decisions/", **TERMINATION, refused=422))
    assert api("NSMO").post("changes/decision/", **TERMINATION | {"party": "KILN"})["change"]["status"] == "waiting"
    settings.DPPA_SECOND_USER = False
    assert api("NSMO").post("changes/decision/", **TERMINATION)["change"]["status"] == "done"


@pytest.mark.parametrize("party", [site, lambda: ForwardContract.objects.get(code="F1").plant, lambda: None])
@pytest.mark.parametrize("kind", ["suspend", "terminate"])
def test_what_an_annulled_decision_cut_short_returns(office, kind, party):
    source = decide(office, kind, 16, party)
    office.issue()
    office.annul(source)
    assert "Annulled: " in office.member("EVNSPC").get("/runs/").text
    office.issue()
    assert (net(party="MILL"), net(party="F1")) == ({"Cotton Co": JULY_BILL}, {"Cotton Co": 31 * DAILY_DIFFERENCE})
    assert Decision.objects.get().annulment.reason == "A mistake"
    with pytest.raises(InputError, match="already annulled"):
        office.annul(source)


def test_annulling_a_resumption_brings_the_suspension_back(office):
    decide(office, "suspend", 11)
    office.annul(decide(office, "resume", 21))
    assert office.difference() == 10 * DAILY_DIFFERENCE


def test_a_share_returns_only_if_it_still_fits(office):
    source = decide(office, "terminate", 16)
    newcomer = "F3,SUN,KILN,80,1,matched,2025-07-16,"
    office.load(contracts=(newcomer,), **NO_READINGS)
    office.annul(source)
    assert office.difference() == 15 * DAILY_DIFFERENCE
    assert [bill["to"] for bill in office.run()["bills"] if bill["site"] == "MILL"] == ["2025-07-31"]


def test_a_share_is_annulled(office):
    change = propose_share(
        ForwardContract.objects.get(code="F1"), Decimal(0), Days(date(2025, 7, 11)), office.user("MILL")
    )
    for code in ("SUN", "NSMO"):
        answer_share(change, office.user(code))
    assert office.difference() == 10 * DAILY_DIFFERENCE
    office.annul(FactSource.objects.get(share_change=change))
    assert office.difference() == 31 * DAILY_DIFFERENCE


def test_an_annulled_start_is_credited_and_announced_anew(office):
    world = World()
    application = world.advance("live", meter="IN")
    office.load(meters={"IN": 300, "OUT": 1000})
    office.issue()
    office.annul(application.sources.get())
    office.issue()
    assert net(party=application.site.code) == {"Made-up BUYER": 0}

    world.step(application, "announce", "operator", start=date(2025, 7, 16))
    office.issue()
    assert net(party=application.site.code) == {"Made-up BUYER": mills_bill(16, 31)}
    assert "The start was annulled" in office.member("NSMO").get(f"/applications/{application.pk}/").text


def test_undoing_an_event_needs_everyone_that_doing_it_needed(office):
    office.member("MILL")
    sale = office.record(events.NewOwner(day=date(2025, 7, 16), tax_code=BUYER, company_name="Buyer Co"))
    office.member(BUYER)
    drafted = drafting.of_annulment(sale.source, office.user("MILL"), reason="It fell through")
    assert [one.code for one in drafted.needs] == ["EVNSPC", BUYER, "NSMO"]
    for source, code, role in (
        (sale.source, "KILN", "administrator"),
        (sale.source, "MILL", "viewer"),
        (decide(office, "suspend", 31), "MILL", "administrator"),
    ):
        with pytest.raises(PermissionDenied):
            drafting.of_annulment(source, office.user(code, role), reason="No")
    office.agree(drafted)
    assert [owner for owner, _ in office.bills()] == ["Cotton Co"]


def replaced(office, bill):
    proposal = submit(drafting.of_replacement(bill, office.user("EVNSPC", "preparer"), reason="Wrong tax code"))
    with pytest.raises(PermissionDenied):
        answer(proposal, User.objects.create(username="other", role="preparer", organisation=bill.issuer))
    answer(proposal, office.user("EVNSPC", "approver"))
    return Document.objects.get(cancels=bill), Document.objects.get(replaces=bill)


@pytest.fixture
def part_paid(office):
    office.load(sites=(mill(tax=SELLER), KILN))
    [bill] = [document for document in office.issue() if document.party == "MILL"]
    record_payment(bill, office.user("EVNSPC"), amount=400_000_000, paid_on=date(2025, 8, 10), reference="UNC 1")
    return bill


def test_a_bill_with_a_wrong_tax_code_is_cancelled_and_replaced(office, api, part_paid):
    with pytest.raises(InputError, match="Correct them first"):
        submit(drafting.of_replacement(part_paid, office.user("EVNSPC"), reason="No reason"))
    api("EVNSPC").post(f"customers/{part_paid.recipient_id}/details/", tax_code=BUYER, address="1 Made-up Road")
    credit, replacement = replaced(office, part_paid)
    assert [(one.total, one.parties["recipient"]["tax_code"]) for one in (credit, replacement)] == [
        (-JULY_BILL, SELLER),
        (JULY_BILL, BUYER),
    ]
    assert (balance_of(replacement).open, replacement.due_on) == (JULY_BILL - 400_000_000, part_paid.due_on)
    assert (office.issue(), office.dppa("verify").status) == ([], 0)
    assert replacement.number in office.member("MILL").get(f"/documents/{part_paid.pk}/").text

    Organisation.objects.filter(code="EVNSPC").update(tax_code="1", address="Made-up")
    invoice = einvoice_xml(Document.objects.get(pk=replacement.pk), "K26TAA").decode()
    assert ("<TCHDon>1<" in invoice, invoice.count("<HHDVu>")) == (True, 6)


def test_payments_follow_the_debt_to_the_right_recipient(office, part_paid):
    office.load(sites=(mill(owner="Buyer Co", tax=BUYER), KILN))
    with pytest.raises(InputError, match="again first"):
        replaced(office, part_paid)
    office.run()
    _, replacement = replaced(office, part_paid)
    assert net(party="MILL") == {"Cotton Co": 0, "Buyer Co": JULY_BILL}
    assert (balance_of(part_paid).open, balance_of(replacement).open) == (0, JULY_BILL - 400_000_000)
    assert {document.kind for document in office.issue()} == {"forward"}
    assert Proposal.objects.get().status == "done"


def test_a_payment_that_followed_the_debt_is_reversed_alone(office, part_paid):
    clerk = office.user("EVNSPC")
    second = record_payment(part_paid, clerk, amount=7, paid_on=date(2025, 8, 11), reference="UNC 2")
    office.load(sites=(mill(owner="Buyer Co", tax=BUYER), KILN))
    office.run()
    _, replacement = replaced(office, part_paid)
    reverse_payment(second, clerk)
    assert balance_of(replacement).open == JULY_BILL - 400_000_000


@pytest.mark.parametrize("change", [{"active": False, "role": "administrator"}, {"active": True, "role": "viewer"}])
@pytest.mark.parametrize("through_the_portal", [True, False])
def test_invitations_tokens_and_preparations_lapse_with_their_user(office, change, through_the_portal):
    office.run()
    leaver = office.user("EVNSPC")
    colleague = User.objects.create(username="colleague", organisation=leaver.organisation)
    link = joining.invite(leaver.organisation, "private@example.invalid", "administrator", leaver).split("/")[-2]
    invitation = joining.open_invitation(link)
    secret = add_token(leaver.organisation, leaver, name="Mine", scopes=["read", "administer"], days=9)
    its_child = add_token(leaver.organisation, valid_token(secret).user, name="Its", scopes=["read"], days=9)
    month = Month.parse(JULY)
    reviewed = review(month, leaver.organisation).fingerprint
    prepare(month, leaver, reviewed=reviewed)

    if through_the_portal:
        joining.change_user(leaver, colleague, **change)
    else:
        User.objects.filter(pk=leaver.pk).update(is_active=change["active"], role=change["role"])
    assert (joining.open_invitation(link), valid_token(secret), valid_token(its_child)) == (None, None, None)
    with pytest.raises(InputError, match="Ask for a new one"):
        joining.accept(invitation, User(username="newcomer"))
    with pytest.raises(InputError, match="not prepared"):
        approve(month, colleague, reviewed=reviewed)


def test_withdrawing_a_published_rate_needs_the_right_to_publish(office, api):
    World()
    version = add_version("rates", office.user("EVN"))
    assert office.member("EVN", "preparer").post(f"/data/imports/{version.pk}/", {"reason": "No"}).status_code == 403
    api("EVN", ["read", "data"]).post(f"imports/{version.pk}/withdraw/", reason="No", refused=403)
    office.member("EVN", "approver").post(f"/data/imports/{version.pk}/", {"reason": "Wrong losses"})
    assert type(version).objects.filter(withdraws=version).exists()
