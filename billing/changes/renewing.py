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
from contracts.models import Deed, ForwardContract
from dppa.accounts.models import Organisation, User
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


def renew(
    subject: Subject, by: User, *, last: date, price: Decimal | None, number: str, signed_on: date, copy: UploadedFile
) -> Deed:
    days = renewed_days(subject, last)
    terms = renewed_terms(subject, price)
    return record_deed(subject, by, number=number, signed_on=signed_on, days=days, terms=terms, copy=copy)
