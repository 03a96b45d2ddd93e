"""Work that falls due with time. Safe to repeat, and to run in two places at once."""

from datetime import datetime

from billing.jobs import restart_stuck
from billing.money.payments import send_reminders
from contracts.deeds.expiry import warn_of_expiries
from dppa.accounts.mail import send_due
from dppa.clock import wall_clock
from dppa.versions.ledger import sole_writer


def do_chores(now: datetime) -> None:
    with sole_writer():
        warn_of_expiries(wall_clock(now).date())
        restart_stuck(now)
        send_reminders(wall_clock(now).date())
    send_due(now)
