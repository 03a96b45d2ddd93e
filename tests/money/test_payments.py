from datetime import date

import pytest

from billing.models import Document, Payment
from billing.money.disputes import raise_dispute
from billing.money.payments import apply_credit, reverse_payment, send_reminders
from dppa.accounts.models import AuditEntry, Mail, Organisation, User
from dppa.language.messages import InputError
from tests.cases import MILL_TOTAL
from tests.money.books import DUE, adjust, another, late, pay, still_open

TODAY = date(2025, 9, 5)


@pytest.mark.parametrize(
    ("party", "by", "amount", "day"),
    [
        ("MILL", "EVNSPC", 0, DUE),
        ("MILL", "EVNSPC", -5, DUE),
        ("MILL", "EVNSPC", 5, date(2025, 9, 6)),
        ("SUN", "NSMO", 5, DUE),
    ],
    ids=["nothing", "negative", "tomorrow", "spot statement"],
)
def test_what_is_no_payment(users, party, by, amount, day):
    with pytest.raises(InputError, match="A payment is above 0"):
        pay(Document.objects.get(party=party), users[by], amount, day)
    assert not Payment.objects.exists()


def test_one_dong_today_is_a_payment_and_is_audited(bill, clerk):
    pay(bill, clerk, 1, TODAY)
    assert still_open(bill) == [MILL_TOTAL - 1]
    entry = AuditEntry.objects.get(action="record payment")
    assert (entry.actor, entry.subject, entry.after["amount"]) == (clerk, f"document {bill.number}", 1)


def test_only_the_same_document_day_amount_and_reference_is_a_repeat(bill, clerk):
    other = another(bill, 1000)
    assert pay(bill, clerk, 100)
    assert pay(bill, clerk, 100) is None
    assert pay(bill, clerk, 101) and pay(bill, clerk, 100, late(1)) and pay(bill, clerk, 100, reference="s")
    assert pay(other, clerk, 100)
    assert still_open(bill, other) == [MILL_TOTAL - 401, 900]


def test_the_marks_that_earlier_releases_stored_still_stop_a_reminder(bill):
    send_reminders(late(15))
    assert reminders(bill).get().topic == f"reminder {bill.pk} 2025-08-20 [15]"


def test_a_reversed_payment_can_be_entered_again_and_no_other(bill, clerk):
    mistaken = pay(bill, clerk, 100)
    pay(bill, clerk, 200)
    pay(bill, clerk, 100, late(1))
    reverse_payment(mistaken, clerk)
    assert pay(bill, clerk, 200) is None
    assert pay(bill, clerk, 100, late(1)) is None
    assert pay(bill, clerk, 100)
    assert still_open(bill) == [MILL_TOTAL - 400]


def test_a_refund_does_not_let_its_payment_be_entered_twice(bill, clerk, customer):
    small = another(bill, 100)
    pay(small, clerk, 150)
    pay(small, customer, 150)
    assert pay(small, clerk, 150) is None


def test_a_payment_on_an_adjustment_goes_to_its_original(bill, clerk):
    assert pay(adjust(bill, 500), clerk, 500).document == bill


@pytest.mark.parametrize(("paid", "allowed"), [(0, False), (1000, False), (1001, True)])
def test_the_recipient_records_only_a_refund_that_it_is_owed(bill, clerk, customer, paid, allowed):
    small = another(bill, 1000)
    if paid:
        pay(small, clerk, paid)
    if allowed:
        assert pay(small, customer, 1).amount == -1
    else:
        with pytest.raises(InputError, match="Nothing is owed to you"):
            pay(small, customer, 1)


def test_the_issuer_may_record_more_than_is_open(bill, clerk):
    small = another(bill, 100)
    pay(small, clerk, 100)
    assert pay(small, clerk, 1).amount == 1


def test_only_the_recorders_organisation_reverses_and_only_once(bill, clerk, customer):
    payment = pay(bill, clerk, 100)
    reverse_payment(pay(bill, clerk, 7), clerk)
    with pytest.raises(InputError, match="Only a payment that your organisation recorded"):
        reverse_payment(payment, customer)
    reverse_payment(payment, clerk)
    for again in (payment, Payment.objects.get(reverses=payment)):
        with pytest.raises(InputError, match="only once"):
            reverse_payment(again, clerk)
    assert still_open(bill) == [MILL_TOTAL]


def test_half_of_a_set_off_cannot_be_reversed(bill, clerk):
    another(bill, -100)
    apply_credit(bill, clerk)
    for half in Payment.objects.all():
        with pytest.raises(InputError):
            reverse_payment(half, clerk)


def test_credits_are_set_off_oldest_first_and_only_as_far_as_the_debt(bill, clerk):
    debt = another(bill, 1000)
    credits = [another(bill, total, due_on=late(days)) for total, days in ((-1, 1), (-600, 2), (-700, 3), (-50, 4))]
    apply_credit(debt, clerk)
    assert still_open(debt, *credits, bill) == [0, 0, 0, -301, -50, MILL_TOTAL]
    assert not Payment.objects.filter(amount=0).exists()


def test_a_disputed_part_takes_a_credit_since_it_stays_due(bill, clerk, customer):
    debt = another(bill, 1000)
    credit = another(bill, -5000)
    raise_dispute(debt, customer, amount=999, reason="a", component="c_bl", first=None, last=None)
    apply_credit(debt, clerk)
    assert still_open(debt, credit) == [0, -4000]


def test_a_set_off_needs_a_debt_and_a_credit_between_the_same_two_and_is_the_issuers(bill, users):
    def refused(document, by="EVNSPC"):
        with pytest.raises(InputError, match="no credit"):
            apply_credit(document, users[by])

    corporation = users["EVNSPC"].organisation
    company = Organisation.objects.create(kind="distributor", code="PC", name="Company", parent=corporation)
    settled = another(bill, 0)
    another(bill, -100, recipient=users["KILN"].organisation)
    another(bill, -100, issuer=company)
    refused(bill)
    another(bill, -100)
    refused(bill, by="MILL")
    refused(settled)
    refused(Document.objects.get(party="SUN"), by="NSMO")
    assert not Payment.objects.exists()


def reminders(document):
    return Mail.objects.filter(topic__startswith=f"reminder {document.pk} ")


def test_each_reminder_goes_once_on_its_day(bill):
    sent_on = []
    for days in (-4, -3, -2, 0, 1, 2, 14, 15, 29, 30, 31):
        before = reminders(bill).count()
        send_reminders(late(days))
        sent_on += [days] * (reminders(bill).count() - before)
    assert sent_on == [-3, 1, 15, 30]
    assert {mail.to for mail in reminders(bill)} == {"MILL@example.invalid"}


@pytest.mark.parametrize(("days", "count"), [(60, 1), (61, 0)])
def test_a_debt_that_is_long_overdue_gets_no_first_reminder(bill, days, count):
    send_reminders(late(days))
    assert reminders(bill).count() == count


def test_no_reminder_for_what_is_paid_or_overpaid_but_one_for_what_is_disputed(bill, clerk, customer):
    paid, overpaid, disputed, nearly = (another(bill, 100) for _ in range(4))
    for document, amount in ((paid, 100), (overpaid, 101), (nearly, 99)):
        pay(document, clerk, amount)
    raise_dispute(disputed, customer, amount=100, reason="a", component="c_bl", first=None, last=None)
    send_reminders(late(1))
    assert [reminders(document).count() for document in (paid, overpaid, disputed, nearly)] == [0, 0, 1, 1]


def test_a_reminder_follows_the_last_adjustments_day_and_goes_to_whoever_owes(bill):
    adjust(bill, 5, due_on=late(10))
    credit = another(bill, -100)
    send_reminders(late(1))
    assert not reminders(bill).exists()
    assert [(mail.to, mail.subject[:7]) for mail in reminders(credit)] == [("EVNSPC@example.invalid", "100 VND")]
    send_reminders(late(7))
    assert f"{MILL_TOTAL + 5:,} VND" in reminders(bill).get().subject


def test_a_document_is_looked_at_once_a_day(bill, customer):
    User.objects.filter(pk=customer.pk).update(is_active=False)
    send_reminders(late(1))
    User.objects.filter(pk=customer.pk).update(is_active=True)
    send_reminders(late(1))
    assert not reminders(bill).exists()
    send_reminders(late(2))
    assert reminders(bill).exists()
