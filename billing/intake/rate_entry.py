"""Entering one rate by hand."""

from billing.intake.permissions import rate_refusal, refuse_kind
from dppa.accounts.models import User
from dppa.language.messages import InputError, msg
from dppa.market.rates import new_rates, store_rates, stored_rates
from dppa.settlement.rates import RATE_LABELS, Rate, rate_fault
from dppa.versions.ledger import add_version, sole_writer
from dppa.versions.models import Version


def enter_rate(rate: Rate, author: User) -> Version | None:
    """None where the same value is already in force."""
    refuse_kind(Version.Kind.RATES, author.member_of)
    if problem := rate_fault(rate.name, rate.value) or rate_refusal(rate, author.organisation):
        raise InputError(problem)
    with sole_writer() as latest:
        if not new_rates([rate], stored_rates(latest)):
            return None
        note = msg("{rate}: {value}, {days}.", rate=RATE_LABELS[rate.name], value=rate.value, days=rate.days.describe())
        version = add_version(Version.Kind.RATES, author, notes=[note], remark=rate.source.document)
        store_rates([rate], version)
    return version
