"""Work that falls due with time. Safe to repeat, and to run in two places at once."""

from datetime import datetime, timedelta

from django.contrib.sessions.models import Session
from django.utils import timezone

from billing.documents.delivery import deliver_again, note_failed_mail
from billing.jobs import restart_stuck
from billing.money.reminders import send_reminders
from billing.money.security import warn_of_ending_guarantees
from billing.money.upgrade import announce_changes
from billing.reports.duties import remind_of_duties
from billing.runs import discard_abandoned
from contracts.deeds.expiry import warn_of_expiries
from contracts.history.recording import catch_up
from contracts.meters import ask_about_shared_meters
from dppa.accounts.mail import send_due
from dppa.celery import app
from dppa.clock import wall_clock
from dppa.versions.ledger import sole_writer


def do_chores(now: datetime) -> None:
    with sole_writer():
        catch_up()
        warn_of_expiries(wall_clock(now).date())
        ask_about_shared_meters()
        note_failed_mail()
        deliver_again()
        restart_stuck(now)
        discard_abandoned(now - timedelta(days=1))
        send_reminders(wall_clock(now).date())
        warn_of_ending_guarantees(wall_clock(now).date())
        announce_changes()  # where the database was migrated by other means than a command
        remind_of_duties(wall_clock(now).date())
    send_due(now)
    Session.objects.filter(expire_date__lt=now).delete()


@app.task(name="billing.chores.chores")
def chores() -> None:
    """The scheduler sends this every minute."""
    do_chores(timezone.now())
