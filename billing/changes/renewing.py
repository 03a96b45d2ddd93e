"""A renewal as one short step: it is a signed amendment on the last terms, which the other party confirms."""

from datetime import date
from decimal import Decimal

import msgspec
from django.core.files.uploadedfile import UploadedFile

from billing.changes.consequences import Touched, consequences
from contracts.deeds.applying import amend
from contracts.deeds.renewal import renewed_days, renewed_terms
from contracts.deeds.signing import record_deed
from contracts.deeds.subjects import Subject
from contracts.deeds.terms import ForwardTerms
from contracts.models import Deed, ForwardContract
from dppa.accounts.models import Organisation, User
from dppa.language.messages import Message, msg
from dppa.settlement.periods import Days


def preview_renewal(subject: Subject, reader: Organisation, *, last: date, price: Decimal | None) -> list[Touched]:
    days = renewed_days(subject, last)
    deed = Deed(
        kind=subject.kind, start=days.start, end=days.end, terms=msgspec.to_builtins(renewed_terms(subject, price))
    )

    def act() -> list[Days]:
        amend(subject, deed)
        return [days]

    about = subject.about
    try:
        return consequences(act, about.site if isinstance(about, ForwardContract) else about, reader)
    finally:
        about.refresh_from_db()


def price_notices(subject: Subject, price: Decimal | None) -> list[Message]:
    terms = renewed_terms(subject, price)
    if not isinstance(terms, ForwardTerms) or terms.price is None:
        return []
    if terms.escalation_percent:
        rising = msg(
            "The renewal starts at {price} VND/kWh, and rises {percent}% on each of its anniversaries.",
            price=terms.price.normalize(),
            percent=terms.escalation_percent,
        )
        return [rising]
    return [msg("The renewal is at a fixed {price} VND/kWh.", price=terms.price.normalize())]


def renew(
    subject: Subject, by: User, *, last: date, price: Decimal | None, number: str, signed_on: date, copy: UploadedFile
) -> Deed:
    days = renewed_days(subject, last)
    terms = renewed_terms(subject, price)
    return record_deed(subject, by, number=number, signed_on=signed_on, days=days, terms=terms, copy=copy)
