"""Recording money that an organisation has received. A mistake is reversed, never erased."""

import hashlib
from datetime import date, timedelta
from decimal import Decimal

from django.db.models.functions import Coalesce
from django.urls import reverse

from billing.models import Document, Payment, ReminderCheck
from billing.money.balances import Balance, balance_of, balances, with_open_amount
from dppa.accounts.audit import audit
from dppa.accounts.mail import write_to
from dppa.accounts.models import Mail, User
from dppa.clock import today
from dppa.language.messages import InputError, msg
from dppa.versions.bulk import AT_ONCE, save_all
from dppa.versions.ledger import sole_writer

REMINDER_DAYS = (-3, 1, 15, 30)  # from the due date


def record_payment(document: Document, by: User, *, amount: int, paid_on: date, reference: str) -> Payment | None:
    """None where the same day, amount and reference are already recorded."""
    with sole_writer():
        balance = balance_of(document)
        if not balance or amount <= 0 or paid_on > today():
            raise InputError(msg("A payment is above 0, not in the future, and not for a spot statement."))
        original = balance.original
        signed = amount * balance.turn_for(by.member_of)
        fingerprint = _fingerprint(original, signed, paid_on, reference)
        if Payment.objects.filter(fingerprint=fingerprint).exists():
            return None
        if signed < 0 and balance.open >= 0:
            raise InputError(msg("Nothing is owed to you on this document. Its issuer records your payments."))
        return _add(original, by, amount=signed, paid_on=paid_on, reference=reference, fingerprint=fingerprint)


def reverse_payment(payment: Payment, by: User) -> None:
    with sole_writer():
        is_ours = payment.recorded_by.organisation_id == by.organisation_id
        is_receipt = bool(payment.fingerprint)  # A reversal or a set-off has none.
        if not is_ours or not is_receipt or Payment.objects.filter(reverses=payment).exists():
            raise InputError(msg("Only a payment that your organisation recorded can be reversed, and only once."))
        details = {"paid_on": payment.paid_on, "reference": payment.reference}
        _add(payment.document, by, amount=-payment.amount, reverses=payment, **details)


def apply_credit(document: Document, by: User) -> None:
    """Sets what the issuer owes the same recipient on other documents against this one."""
    with sole_writer():
        target = balance_of(document)
        between = Document.objects.filter(
            by.member_of.holds("issuer"), issuer=document.issuer, recipient=document.recipient
        )
        credits = [balance for balance in balances(between) if balance.open < 0]
        if not target or target.due <= 0 or not credits:
            raise InputError(msg("There is no credit to set against this document."))
        left = target.due
        for credit in credits:
            moved = min(left, -credit.open)
            if moved:
                _add(credit.original, by, amount=-moved, paid_on=today(), reference=target.original.number)
                _add(target.original, by, amount=moved, paid_on=today(), reference=credit.original.number)
                left -= moved


def move_payments(cancelled: Document, replacement: Document, by: User) -> None:
    """Each keeps its day, so that no interest arises from the move."""
    for payment in list(cancelled.payments.order_by("pk")):
        _add(cancelled, by, amount=-payment.amount, paid_on=payment.paid_on, reference=replacement.number)
        _add(replacement, by, amount=payment.amount, paid_on=payment.paid_on, reference=cancelled.number)


def send_reminders(day: date) -> None:
    """Each reminder is sent once, and only the latest that is due."""
    earliest = day - timedelta(days=2 * max(REMINDER_DAYS))
    latest = day - timedelta(days=min(REMINDER_DAYS))
    originals = Document.objects.filter(due_on__range=(earliest, latest)).values(original=Coalesce("adjusts", "pk"))
    # This runs every minute, so the database leaves out those that are paid, or that were looked at today.
    unchecked = Document.objects.filter(pk__in=originals).exclude(reminder_check__day=day)
    unpaid = with_open_amount(unchecked).exclude(open=0)
    found = balances(Document.objects.filter(pk__in=list(unpaid.values_list("pk", flat=True)[:AT_ONCE])))
    save_all([ReminderCheck(document=balance.original, day=day) for balance in found], by="document", fields=["day"])
    for balance in found:
        _remind(balance, day)


def _remind(balance: Balance, day: date) -> None:
    due_on = max(document.due_on for document in balance.documents)
    reached = [days for days in REMINDER_DAYS if (day - due_on).days >= days]
    is_owed = balance.due * balance.sign > 0
    topic = f"reminder {balance.original.pk} {due_on} {reached[-1:]}"
    if not reached or not is_owed or Mail.objects.filter(topic=topic).exists():
        return
    subject = msg(
        "{amount} VND is unpaid on {number}, due on {day}",
        amount=Decimal(abs(balance.due)),
        number=balance.original.number,
        day=due_on,
    )
    write_to(balance.debtor, subject, path=reverse("document", args=[balance.original.pk]), topic=topic)


def _fingerprint(original: Document, signed: int, paid_on: date, reference: str) -> str:
    """It counts the reversals, so that a payment that was reversed can be entered again. It is stored."""
    undone = original.payments.exclude(reverses=None).filter(amount=-signed, paid_on=paid_on).count()
    return hashlib.sha256(repr((original.pk, signed, paid_on, reference, undone)).encode()).hexdigest()


def _add(original: Document, by: User, **fields: object) -> Payment:
    payment = Payment.objects.create(document=original, recorded_by=by, **fields)
    audit(by, "record payment", f"document {original.number}", after=fields)
    return payment
