from datetime import date

import pytest

from billing.models import Confirmation, Dispute, Document
from billing.money.disputes import close_dispute, confirm, raise_dispute
from contracts.models import Task
from dppa.accounts.models import AuditEntry, Mail, Organisation
from dppa.language.messages import InputError
from tests.cases import MILL_TOTAL
from tests.money.books import adjust, another

FIRST, LAST = date(2025, 7, 1), date(2025, 7, 31)


def contest(document, by, amount=100, component="c_bl", first=None, last=None):
    return raise_dispute(document, by, amount=amount, reason="Too high", component=component, first=first, last=last)


def answers(document, by):
    return lambda: contest(document, by), lambda: confirm(document, by)


@pytest.mark.parametrize("code", ["EVNSPC", "KILN"])
def test_only_its_recipient_answers_a_document(bill, users, code):
    for answer in answers(bill, users[code]):
        with pytest.raises(InputError, match="Only its recipient"):
            answer()


def test_the_last_day_to_answer_a_forward_statement_is_a_month_after_issue(customer, clock):
    statement = Document.objects.get(party="F1")
    clock(date(2025, 9, 6))
    for answer in answers(statement, customer):
        with pytest.raises(InputError, match="until 2025-09-05"):
            answer()
    clock(date(2025, 9, 5))
    assert contest(statement, customer, component="difference").answer_by is None


def test_a_customer_asks_for_a_review_at_any_time_and_the_issuer_has_seven_days(bill, customer, clock):
    confirm(bill, customer)
    clock(date(2027, 12, 28))
    assert contest(bill, customer).answer_by == date(2028, 1, 4)
    assert Task.objects.get(topic__startswith="dispute").due_on == date(2028, 1, 4)


@pytest.mark.parametrize("first_answer", [contest, confirm])
def test_a_document_takes_one_answer_at_a_time(customer, first_answer):
    statement = another(Document.objects.get(party="F1"), 500)
    first_answer(statement, customer)
    for answer in answers(statement, customer):
        with pytest.raises(InputError, match="already confirmed or in dispute"):
            answer()
    assert Dispute.objects.count() + Confirmation.objects.count() == 1


def test_a_confirmation_is_audited_and_binds_that_document_alone(users, bill, customer):
    statement = Document.objects.get(party="SUN")
    confirm(statement, users["SUN"])
    assert AuditEntry.objects.get(action="confirm").subject == f"document {statement.number}"
    assert contest(bill, customer).is_open


@pytest.mark.parametrize(
    "named",
    [
        {"component": ""},
        {"component": "reactive"},
        {"first": FIRST},
        {"last": LAST},
        {"first": LAST, "last": FIRST},
        {"first": date(2025, 6, 30), "last": LAST},
        {"first": FIRST, "last": date(2025, 8, 1)},
    ],
    ids=str,
)
def test_a_dispute_names_one_of_the_lines_or_days_of_the_month(bill, customer, named):
    with pytest.raises(InputError, match="Choose a line"):
        contest(bill, customer, **named)


@pytest.mark.parametrize(("first", "last"), [(FIRST, FIRST), (FIRST, LAST)])
def test_days_need_no_line(bill, customer, first, last):
    assert contest(bill, customer, component="", first=first, last=last).last == last


@pytest.mark.parametrize("amount", [0, MILL_TOTAL + 1])
def test_an_amount_that_the_document_does_not_hold_is_refused(bill, customer, amount):
    with pytest.raises(InputError, match="must be above 0"):
        contest(bill, customer, amount)


@pytest.mark.parametrize("amount", [1, MILL_TOTAL])
def test_a_dispute_is_audited_and_is_the_issuers_task_until_it_is_answered(bill, clerk, customer, amount):
    dispute = contest(bill, customer, amount)
    assert AuditEntry.objects.get(action="dispute").after["amount"] == amount
    tasks = Task.objects.filter(topic__startswith="dispute")
    assert tasks.get().organisation == clerk.organisation
    close_dispute(dispute, clerk, refusal="The meter was tested")
    assert Dispute.objects.get().refusal == "The meter was tested"
    assert not tasks.exists()
    assert AuditEntry.objects.get(action="close dispute").actor == clerk
    assert Mail.objects.get(subject__contains="is answered").to == "MILL@example.invalid"


@pytest.mark.parametrize("code", ["MILL", "EVNNPC"])
def test_only_the_issuer_closes_a_dispute(bill, users, code):
    with pytest.raises(InputError, match="not waiting for your organisation"):
        close_dispute(contest(bill, users["MILL"]), users[code], refusal="No")


def test_a_corporation_closes_its_companys_dispute(bill, clerk, customer):
    company = Organisation.objects.create(kind="distributor", code="PC", name="Company", parent=clerk.organisation)
    close_dispute(contest(another(bill, 500, issuer=company), customer), clerk, refusal="No")
    assert not Dispute.objects.get().is_open


def test_a_dispute_is_closed_once_even_from_a_page_that_is_out_of_date(bill, clerk, customer):
    dispute = contest(bill, customer)
    close_dispute(Dispute.objects.get(), clerk, refusal="No")
    with pytest.raises(InputError, match="not waiting"):
        close_dispute(dispute, clerk, refusal="Changed my mind")
    assert Dispute.objects.get().refusal == "No"


def test_a_refusal_needs_its_reason(bill, clerk, customer):
    dispute = contest(bill, customer)
    adjust(bill, -100)
    with pytest.raises(InputError, match="Give the reason"):
        close_dispute(dispute, clerk, refusal="")


def test_only_an_adjustment_issued_after_the_dispute_settles_it(bill, clerk, customer):
    adjust(bill, -1)
    dispute = contest(bill, customer)
    with pytest.raises(InputError, match="issue its adjustment first"):
        close_dispute(dispute, clerk, refusal=None)
    adjustment = adjust(bill, -100)
    close_dispute(dispute, clerk, refusal=None)
    assert (Dispute.objects.get().adjustment, Dispute.objects.get().refusal) == (adjustment, "")
