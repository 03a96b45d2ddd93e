"""Renewing a contract on its last terms, whether those were signed in the portal or loaded."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import assert_never

from django.conf import settings

from contracts.deeds.subjects import Subject
from contracts.deeds.terms import AgreementTerms, ForwardTerms, Pricing, SpotTerms, Terms, terms_of
from contracts.history.facts import layers_of
from contracts.history.parties import supplied_stretches, topic_of
from contracts.models import ForwardContract, Plant, Site
from dppa.language.messages import InputError, msg
from dppa.settlement.parties import QuantityRule
from dppa.settlement.periods import Days


def renewed_days(subject: Subject, last: date) -> Days:
    live = subject.live_days
    if not live or not live.end:
        raise InputError(msg("This contract has no last day, so it needs no renewal."))
    if last < live.end:
        raise InputError(msg("It already runs until {day}. Choose a later day.", day=live.last))
    return Days.inclusive(live.end, last)


def renewed_terms(subject: Subject, price: Decimal | None = None) -> Terms:
    """The price starts where it had come to, unless a new one is given. A yearly rise goes on from there."""
    deed = subject.agreed.last()
    signed = terms_of(deed) if deed else None
    about = subject.about
    match about:
        case ForwardContract():
            assert signed is None or isinstance(signed, ForwardTerms)
            return _forward(about, signed, price)
        case Plant() | Site():
            assert not isinstance(signed, ForwardTerms)
            return _supply(about, signed)
        case _:
            assert_never(about)


def _forward(contract: ForwardContract, signed: ForwardTerms | None, price: Decimal | None) -> ForwardTerms:
    last = max(contract.terms.all(), key=lambda term: term.start or date.min)
    price = last.price if price is None else price
    usual = ForwardTerms(
        pricing=Pricing.FIXED,
        quantity=QuantityRule(last.quantity),
        payment_days=_days_to_pay(last.payment_days),
        late_interest_percent=last.interest_percent,
    )
    rise = signed.escalation_percent if signed and signed.pricing is Pricing.ESCALATING else None
    pricing = Pricing.ESCALATING if rise else Pricing.FIXED
    return replace(
        signed or usual,
        pricing=Pricing.SERIES if price is None else pricing,
        price=price,
        steps=(),
        escalation_percent=rise,
        quantity=QuantityRule(last.quantity),
        fixed_kwh=last.fixed_kwh,
        vat=last.vat,
    )


def _supply(party: Plant | Site, signed: SpotTerms | AgreementTerms | None) -> SpotTerms | AgreementTerms:
    last = supplied_stretches(layers_of(topic_of(party), [party.code])[party.code])[-1].values
    with_backups_first = sorted(last["meters"].items(), key=lambda pair: not pair[1])
    meters = tuple(main for main, _ in with_backups_first)
    backups = tuple(backup for _, backup in with_backups_first if backup)
    days = _days_to_pay(last.get("payment_days"))
    if signed is None and isinstance(party, Plant):
        signed = SpotTerms(operating_since=None, meters=meters, payment_days=days)
    if signed is None:
        interest = last.get("interest_percent")
        signed = AgreementTerms(
            meters=meters,
            registered_kw=None,
            registered_kwh=None,
            payment_days=days,
            late_interest_percent=None if interest is None else Decimal(interest),
        )
    if isinstance(signed, AgreementTerms):
        signed = replace(signed, buys_reactive=bool(last.get("buys_reactive")))
    return replace(signed, meters=meters, backup_meters=backups)


def _days_to_pay(loaded: int | None) -> int:
    return int(settings.DPPA_PAYMENT_DAYS) if loaded is None else loaded
