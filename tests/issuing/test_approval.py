"""One user prepares a month, another approves exactly that, and each document gets its number, day and letter."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
import time_machine
from django.core.exceptions import PermissionDenied

from billing.documents.issuing import approve, issue_month, prepare, preparer_of
from billing.documents.payment_terms import late_interest_percent, payment_days
from billing.models import Document, Draft, Preparation
from contracts.deeds.subjects import Subject
from contracts.models import ForwardContract, Plant, Site, Task, WireContract
from dppa.accounts.models import AuditEntry, Mail
from dppa.language.messages import InputError
from dppa.settlement.periods import Days
from tests.cases import MILL_TOTAL, prices
from tests.issuing.months import JULY, issue, review_of, run
from tests.money.books import copy_of, noon
from tests.registration.world import FORWARD, World

pytestmark = pytest.mark.usefixtures("settled")


@pytest.fixture
def seen():
    return review_of("EVNSPC").fingerprint


def test_each_step_needs_its_own_right(user, seen):
    preparer, approver = user("EVNSPC", "preparer"), user("EVNSPC", "approver")
    with pytest.raises(PermissionDenied):
        prepare(JULY, approver, reviewed=seen)
    prepare(JULY, preparer, reviewed=seen)
    with pytest.raises(PermissionDenied):
        approve(JULY, user("EVNSPC", "preparer", "second"), reviewed=seen)
    assert Task.objects.get().path == "/review/2025-07/"
    [bill] = approve(JULY, approver, reviewed=seen)
    assert (bill.prepared_by, bill.approved_by, Task.objects.filter(topic__startswith="approval").exists()) == (
        preparer,
        approver,
        False,
    )
    entries = AuditEntry.objects.filter(action__in=["prepare", "issue"]).order_by("pk")
    assert [(entry.actor, entry.subject) for entry in entries] == [
        (preparer, "month 2025-07"),
        (approver, "document TD-EVNSPC-2025-000001"),
    ]


def test_no_one_approves_their_own_work(user, seen):
    clerk = user("EVNSPC")
    prepare(JULY, clerk, reviewed=seen)
    with pytest.raises(InputError, match="another approves"):
        approve(JULY, clerk, reviewed=seen)


@pytest.mark.parametrize("other", ["organisation", "month", "fingerprint"])
def test_only_a_preparation_of_that_very_review_counts(user, seen, other):
    clerk, stranger = user("EVNSPC", "preparer"), user("EVNNPC")
    same = {"organisation": clerk.organisation, "month": JULY.first_day, "fingerprint": seen}
    differing = {"organisation": stranger.organisation, "month": date(2025, 6, 1), "fingerprint": "earlier"}
    Preparation.objects.create(**same | {other: differing[other]}, prepared_by=clerk)
    assert preparer_of(review_of("EVNSPC"), clerk) is None
    with pytest.raises(InputError, match="not prepared"):
        approve(JULY, user("EVNSPC"), reviewed=seen)


def test_a_review_lapses_when_its_input_or_its_run_changes(user, seen, dppa, case):
    clerk, chief = user("EVNSPC", "preparer"), user("EVNSPC")
    prepare(JULY, clerk, reviewed=seen)
    dppa("load", case(prices=prices(1001)))
    for step, by in ((prepare, clerk), (approve, chief)):
        with pytest.raises(InputError, match="The input of MILL has changed"):
            step(JULY, by, reviewed=seen)
    run()
    for step, by in ((prepare, clerk), (approve, chief)):
        with pytest.raises(InputError, match="changed since this preview"):
            step(JULY, by, reviewed=seen)
    assert not Document.objects.exists()


def test_an_administrator_cannot_issue_a_run_whose_input_has_changed(dppa, case):
    dppa("load", case(prices=prices(1001)))
    with pytest.raises(InputError, match="has changed since the run, so nothing was issued"):
        issue()
    assert not Document.objects.exists()


def test_there_must_be_something_to_issue(user):
    with pytest.raises(InputError, match="2025-08 has not been run"):
        issue_month(JULY.plus(1))
    issue()
    with pytest.raises(InputError, match="nothing to issue"):
        prepare(JULY, user("EVNSPC"), reviewed=review_of("EVNSPC").fingerprint)


def test_one_sites_documents_are_prepared_and_issued_alone(user):
    mill = Site.objects.get(code="MILL")
    prepare(JULY, user("EVNSPC"), reviewed=review_of("EVNSPC", mill).fingerprint, site=mill)
    assert Task.objects.get().path == f"/review/2025-07/?site={mill.pk}"
    assert set(issue(mill)) == {"MILL", "F1"}
    assert set(issue()) == {"KILN", "F2", "SUN", "WIND"}


def test_each_issuer_counts_each_series_from_one_each_year(dppa, case):
    first = issue()
    copy_of(first["MILL"], 1, series="DR", sequence=9, month=date(2025, 6, 1))
    copy_of(first["KILN"], 1, sequence=2, month=date(2025, 6, 1))
    numbers = []
    for day, price in ((date(2025, 12, 31), 1001), (date(2026, 1, 1), 1002)):
        with time_machine.travel(noon(day)):
            dppa("load", case(prices=prices(price)))
            run()
            numbers.append(issue()["MILL"].number)
    assert numbers == ["TD-EVNSPC-2025-000002", "TD-EVNSPC-2026-000001"]


def test_a_recipients_users_are_sent_its_documents_alone(user):
    reader = user("MILL")
    reader.email = "mill@example.invalid"
    reader.save()
    issued = issue()
    assert (issued["MILL"].total, issued["MILL"].figures["site"]) == (MILL_TOTAL, "MILL")
    assert sorted(Mail.objects.values_list("to", "topic")) == sorted(
        (reader.email, f"document {issued[party].pk}") for party in ("MILL", "F1")
    )


def test_a_document_is_due_by_the_latest_agreed_text_that_has_begun():
    world = World(customer="MILL", generator="SUN")
    spot, agreement, _ = world.terms(None, "L1")
    one_day = Days(date(2025, 1, 1), date(2025, 7, 2))
    texts = [(1, date(2025, 1, 1), True), (2, date(2025, 7, 1), True)]
    for days, start, is_agreed in (*texts, (4, date(2025, 1, 1), False)):
        site = Subject(Site.objects.get(code="MILL"))
        world.record(site, replace(agreement, payment_days=days), Days(start, one_day.end), confirm=is_agreed)
    world.record(Subject(Plant.objects.get(code="SUN")), replace(spot, meters=("G1",), payment_days=5), one_day)
    world.record(Subject(ForwardContract.objects.get(code="F1")), replace(FORWARD, payment_days=6))
    run()
    days = {party: (document.due_on - date(2025, 8, 5)).days for party, document in issue().items()}
    assert days == {"MILL": 2, "SUN": 5, "F1": 6, "KILN": 15, "WIND": 15, "F2": 15}


def test_a_wires_documents_are_due_by_its_own_contract():
    drafts = [Draft(kind=kind, party="W", wire=WireContract(payment_days=9)) for kind in ("wire", "surplus", "zone")]
    assert payment_days(drafts, JULY) == {("wire", "W"): 9, ("surplus", "W"): 9}


def test_late_interest_is_by_the_text_in_force_on_the_last_day_billed():
    issued = issue()
    world = World(customer="MILL", generator="SUN")
    _, agreement, _ = world.terms(None, "L1")
    for percent, start in ((5, date(2025, 1, 1)), (6, date(2025, 7, 1)), (7, date(2025, 7, 2))):
        mill = Subject(Site.objects.get(code="MILL"))
        world.record(mill, replace(agreement, late_interest_percent=Decimal(percent)), Days(start, date(2030, 1, 1)))
    forward = Subject(ForwardContract.objects.get(code="F1"))
    world.record(forward, replace(FORWARD, late_interest_percent=Decimal(8)))
    percents = {party: late_interest_percent(document) for party, document in issued.items()}
    assert percents == {"MILL": 6, "F1": 8, "KILN": None, "F2": None, "SUN": None, "WIND": None}
