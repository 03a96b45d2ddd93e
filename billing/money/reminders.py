"""Reminding a debtor of an unpaid document."""

from datetime import date, timedelta
from decimal import Decimal

from django.db.models.functions import Coalesce
from django.urls import reverse

from billing.models import Document, ReminderCheck
from billing.money.balances import Balance, balances, with_open_amount
from dppa.accounts.mail import write_to
from dppa.accounts.models import Mail
from dppa.language.messages import msg
from dppa.versions.bulk import AT_ONCE, save_all

REMINDER_DAYS = (-3, 1, 15, 30)  # from the due date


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
