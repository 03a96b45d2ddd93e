"""Entering one rate by hand."""

from billing.intake.permissions import rate_refusal, refuse_kind
from billing.intake.rate_proposals import describe_rate, propose_rates
from billing.models import RateProposal
from dppa.accounts.models import User
from dppa.language.messages import InputError
from dppa.market.rates import new_rates, store_rates, stored_rates
from dppa.settlement.rates import Rate, rate_fault
from dppa.versions.ledger import add_version, sole_writer
from dppa.versions.models import Version


def enter_rate(rate: Rate, author: User) -> Version | None:
    """None where the same value is already in force."""
    _refuse(rate, author)
    with sole_writer() as latest:
        if not new_rates([rate], stored_rates(latest)):
            return None
        version = add_version(Version.Kind.RATES, author, notes=[describe_rate(rate)], remark=rate.source.document)
        store_rates([rate], version)
    return version


def propose_rate(rate: Rate, author: User) -> RateProposal | None:
    """As `enter_rate`, once a second user has confirmed it."""
    _refuse(rate, author)
    return propose_rates(author, [rate], document=rate.source.document)


def _refuse(rate: Rate, author: User) -> None:
    refuse_kind(Version.Kind.RATES, author.member_of)
    problem = rate_fault(rate.name, rate.value) or rate_refusal(rate, author.organisation)
    if problem:
        raise InputError(problem)
