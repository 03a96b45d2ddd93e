"""Issuing a month's documents, all or none. Numbers are taken under the writers' lock, so they have no gaps."""

from datetime import date, timedelta

from django.conf import settings
from django.db.models import Max
from django.urls import reverse

from billing.documents.review import Item, Review, review
from billing.models import Document, Draft, Preparation
from contracts.deeds.subjects import Subject
from contracts.deeds.terms import terms_of
from contracts.inbox import Duty, assign
from contracts.models import ForwardContract
from dppa.accounts.audit import audit
from dppa.accounts.mail import write_to
from dppa.accounts.models import User
from dppa.accounts.organisations import details_of
from dppa.accounts.rights import Right
from dppa.clock import today
from dppa.language.messages import InputError, in_every_language, msg, some
from dppa.settlement.dependencies import CAUSE_LABELS
from dppa.settlement.periods import Month
from dppa.settlement.results import Kind
from dppa.versions.ledger import sole_writer

SERIES = {Kind.BILL: "TD", Kind.SPOT: "GN", Kind.FORWARD: "KH", Kind.ZONE: "KC"}


def prepare(month: Month, by: User, *, reviewed: str) -> None:
    """`reviewed` is the fingerprint of the review that the user saw."""
    by.require(Right.BILLING)
    with sole_writer():
        _checked_review(month, by, reviewed)
        defaults = {"fingerprint": reviewed, "prepared_by": by}
        Preparation.objects.update_or_create(organisation=by.member_of, month=month.first_day, defaults=defaults)
        audit(by, "prepare", f"month {month}", after={"fingerprint": reviewed})
        title = msg("Approve the documents of {month}", month=str(month))
        assign(_topic(month, by), [Duty(by.member_of, title, reverse("review", args=[month]))])


def preparer_of(found: Review, by: User) -> User | None:
    current = {"organisation": by.member_of, "month": found.month.first_day, "fingerprint": found.fingerprint}
    preparation = Preparation.objects.filter(**current).first()
    return preparation.prepared_by if preparation else None


def refuse_approver(month: Month, by: User, reviewed: str) -> User:
    """Returns who prepared that very review."""
    by.require(Right.APPROVE)
    current = Preparation.objects.filter(organisation=by.member_of, month=month.first_day, fingerprint=reviewed).first()
    if not current or current.prepared_by == by:
        raise InputError(msg("One user prepares the documents, and another approves them."))
    return current.prepared_by


def approve(month: Month, by: User, *, reviewed: str) -> list[Document]:
    with sole_writer():
        found = _checked_review(month, by, reviewed)
        preparer = refuse_approver(month, by, reviewed)
        assign(_topic(month, by))
        return _issue(found, preparer, by)


def issue_month(month: Month) -> tuple[list[Document], Review]:
    """Everyone's documents, as an administrator."""
    with sole_writer():
        found = review(month, None)
        if not found.items:
            raise InputError(msg("{month} has not been run. Run it first.", month=str(month)))
        _refuse_stale(found)
        return _issue(found, None, None), found


def _topic(month: Month, by: User) -> str:
    return f"approval {by.organisation_id} {month}"


def _checked_review(month: Month, by: User, reviewed: str) -> Review:
    found = review(month, by.member_of)
    _refuse_stale(found)
    if not found.due:
        raise InputError(msg("There is nothing to issue."))
    if found.fingerprint != reviewed:
        raise InputError(msg("The data has changed since this preview. Check it again, then confirm."))
    return found


def _refuse_stale(found: Review) -> None:
    if found.blocked:
        raise InputError(
            msg(
                "The input of {parties} has changed since the run, so nothing was issued. Run {month} again.",
                parties=some(item.party for item in found.blocked),
                month=str(found.month),
            )
        )


def _issue(found: Review, preparer: User | None, approver: User | None) -> list[Document]:
    documents = []
    for item in found.due:
        document = _snapshot(item, found.month, today())
        document.prepared_by, document.approved_by = preparer, approver
        document.save()
        audit(approver, "issue", f"document {document.number}", after={"run": item.run.pk, "total": document.total})
        subject = msg("{title} {number}, {month}", title=document.title, number=document.number, month=str(found.month))
        write_to(
            document.recipient,
            subject,
            path=reverse("document", args=[document.pk]),
            topic=f"document {document.pk}",
            enclosure=f"billing.documents.notice.enclosure:{document.pk}",
        )
        documents.append(document)
    return documents


def _snapshot(item: Item, month: Month, day: date) -> Document:
    draft, original = item.draft, next(iter(item.issued), None)
    source = original or draft
    assert source
    numbering = {"issuer": source.issuer, "series": SERIES[item.kind], "year": day.year}
    sequence = (Document.objects.filter(**numbering).aggregate(last=Max("sequence"))["last"] or 0) + 1
    return Document(
        **numbering,
        sequence=sequence,
        number=f"{SERIES[item.kind]}-{source.issuer.code}-{day.year}-{sequence:06}",
        recipient=source.recipient,
        kind=item.kind,
        party=item.party,
        name=source.name,
        month=month.first_day,
        revision=len(item.issued),
        adjusts=original,
        run=item.run,
        figures=draft.figures if draft else None,
        amounts=item.amounts,
        total=item.total,
        causes=[in_every_language(CAUSE_LABELS[cause]) for cause in item.causes],
        parties={"issuer": details_of(source.issuer), "recipient": details_of(source.recipient)},
        issued_on=day,
        due_on=day + timedelta(days=_payment_days(draft)),
    )


def _payment_days(draft: Draft | None) -> int:
    """The contract's, or the installation's where no signed text is recorded."""
    about = None
    if draft and draft.kind == Kind.FORWARD:
        about = Subject(ForwardContract.objects.get(code=draft.party))
    elif draft and draft.kind != Kind.ZONE and (party := draft.site or draft.plant):
        about = Subject(party)
    deed = about.deed_on(draft.billing_month.dates[-1]) if about and draft else None
    return terms_of(deed).payment_days if deed else settings.DPPA_PAYMENT_DAYS
