"""Contesting a document. It stays due meanwhile, and a case ends in an adjustment or a reasoned refusal."""

from datetime import date

from dateutil.relativedelta import relativedelta
from django.urls import reverse

from billing.models import Confirmation, Dispute, Document
from billing.money.law import TIME_TO_ANSWER, is_under_article_48
from contracts.inbox import Duty, assign
from dppa.accounts.audit import audit
from dppa.accounts.mail import write_to
from dppa.accounts.models import Organisation, User
from dppa.clock import today
from dppa.language.messages import InputError, msg
from dppa.versions.ledger import sole_writer


def last_day_to_contest(document: Document) -> date:
    """A customer may ask for a review of its bill at any time."""
    if is_under_article_48(document.kind, document.recipient):
        return date.max
    return document.issued_on + relativedelta(months=1)


def may_contest(document: Document, organisation: Organisation) -> bool:
    try:
        _refuse_unless_open_to(document, organisation, to_confirm=False)
    except InputError:
        return False
    return True


def raise_dispute(
    document: Document, by: User, *, amount: int, reason: str, component: str, first: date | None, last: date | None
) -> Dispute:
    with sole_writer():
        _refuse_unless_open_to(document, by.member_of, to_confirm=False)
        if not _is_part_of(document, component, first, last):
            raise InputError(msg("Choose a line, or a first and a last day within the month."))
        if not 0 < amount <= sum(map(abs, document.amounts.values())):
            raise InputError(msg("The disputed amount must be above 0, and within the document's amounts."))
        details = {"amount": amount, "reason": reason, "component": component, "first": first, "last": last}
        answer_by = today() + TIME_TO_ANSWER if is_under_article_48(document.kind, document.recipient) else None
        dispute = document.disputes.create(
            raised_by=by, answer_by=answer_by, revisions=document.chain.count(), **details
        )
        audit(by, "dispute", f"document {document.number}", after=details)
        title = msg("Answer the dispute of {number}", number=document.number)
        assign(
            f"dispute {dispute.pk}",
            [Duty(document.issuer, title, reverse("document", args=[document.pk]), due_on=answer_by)],
        )
    return dispute


def confirm(document: Document, by: User) -> None:
    with sole_writer():
        _refuse_unless_open_to(document, by.member_of, to_confirm=True)
        Confirmation.objects.create(document=document, by=by)
        audit(by, "confirm", f"document {document.number}")


def close_dispute(dispute: Dispute, by: User, *, refusal: str | None) -> None:
    with sole_writer():
        dispute.refresh_from_db()
        document = dispute.document
        if not dispute.is_open or by.organisation not in (document.issuer, document.issuer.parent):
            raise InputError(msg("This proposal is not waiting for your organisation. Nothing was changed."))
        if refusal == "":
            raise InputError(msg("Give the reason."))
        dispute.refusal = refusal or ""
        if not refusal:
            dispute.adjustment = document.chain.filter(revision__gte=dispute.revisions).last()
            if not dispute.adjustment:
                raise InputError(msg("Correct the input, run the month and issue its adjustment first."))
        dispute.save()
        audit(by, "close dispute", f"document {document.number}", after=[dispute.adjustment, dispute.refusal])
        assign(f"dispute {dispute.pk}")
        subject = msg("The dispute of {number} is answered", number=document.number)
        write_to(document.recipient, subject, path=reverse("document", args=[document.pk]))


def _is_part_of(document: Document, component: str, first: date | None, last: date | None) -> bool:
    """A range of its days, or where no day is given, one of its lines."""
    if not first and not last:
        return component in document.amounts
    if not first or not last:
        return False
    days = document.billing_month.days
    return first <= last and first in days and last in days


def _refuse_unless_open_to(document: Document, organisation: Organisation, *, to_confirm: bool) -> None:
    last_day = last_day_to_contest(document)
    if organisation != document.recipient:
        raise InputError(msg("Only its recipient can answer a document."))
    if today() > last_day:
        raise InputError(msg("Only its recipient can answer a document, until {day}.", day=last_day))
    in_dispute = any(dispute.is_open for dispute in document.disputes.all())
    is_bound = to_confirm or last_day != date.max  # No confirmation takes the law's right to a review away.
    if in_dispute or (is_bound and Confirmation.objects.filter(document=document).exists()):
        raise InputError(msg("This document is already confirmed or in dispute."))
