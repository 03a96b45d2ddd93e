"""Issuing a month's documents, all or none. Numbers are taken under the writers' lock, so they have no gaps."""

from collections.abc import Callable, Collection, Iterator
from datetime import date, timedelta
from functools import cache, partial
from itertools import count

from django.conf import settings
from django.db.models import Max
from django.urls import reverse

from billing.documents.payment_terms import payment_days
from billing.documents.review import Item, Review, review
from billing.kinds import KINDS, facts_of
from billing.models import Document, Preparation
from contracts.inbox import Duty, assign
from contracts.models import Site
from dppa.accounts import audiences
from dppa.accounts.access import require
from dppa.accounts.audit import audit, audit_all, entry
from dppa.accounts.mail import Letter, write_to_each
from dppa.accounts.models import AuditEntry, User
from dppa.accounts.organisations import details_of
from dppa.clock import today
from dppa.inserting import insert_all
from dppa.language.messages import InputError, in_every_language, msg, some
from dppa.settlement.dependencies import CAUSE_LABELS
from dppa.settlement.periods import Month
from dppa.versions.bulk import batches, prefer_indexes
from dppa.versions.ledger import sole_writer

SERIES = {kind: facts.series for kind, facts in KINDS.items()}  # a released name


def prepare(month: Month, by: User, *, reviewed: str, site: Site | None = None) -> None:
    """`reviewed` is the fingerprint of the review that the user saw."""
    require(by, audiences.PREPARE_MONTHS)
    with sole_writer():
        _checked_review(month, by, reviewed, site)
        defaults = {"fingerprint": reviewed, "prepared_by": by}
        Preparation.objects.update_or_create(organisation=by.member_of, month=month.first_day, defaults=defaults)
        audit(by, "prepare", f"month {month}", after={"fingerprint": reviewed})
        title = msg("Approve the documents of {month}", month=str(month))
        path = reverse("review", args=[month], query={"site": site.pk} if site else None)
        assign(_topic(month, by), [Duty(by.member_of, title, path)])


def preparer_of(found: Review, by: User) -> User | None:
    return _preparer(found.month, by, found.fingerprint)


def refuse_approver(month: Month, by: User, reviewed: str) -> User:
    """Returns who prepared that very review."""
    require(by, audiences.APPROVE_MONTHS)
    preparer = _preparer(month, by, reviewed)
    if not preparer:
        raise InputError(msg("These documents are not prepared, or others were prepared since. Prepare them first."))
    if preparer == by:
        raise InputError(msg("One user prepares the documents, and another approves them."))
    return preparer


def approve(month: Month, by: User, *, reviewed: str, site: Site | None = None) -> list[Document]:
    with sole_writer():
        found = _checked_review(month, by, reviewed, site)
        preparer = refuse_approver(month, by, reviewed)
        assign(_topic(month, by))
        return _issue(found, preparer, by)


def issue_month(month: Month, site: Site | None = None) -> tuple[list[Document], Review]:
    """Everyone's documents, as an administrator."""
    with sole_writer():
        prefer_indexes()
        found = review(month, None, site)
        if not found.items:
            raise InputError(msg("{month} has not been run. Run it first.", month=str(month)))
        _refuse_stale(found)
        return _issue(found, None, None), found


def _preparer(month: Month, by: User, reviewed: str) -> User | None:
    preparations = Preparation.objects.filter(organisation=by.member_of, month=month.first_day, fingerprint=reviewed)
    preparation = preparations.first()
    return preparation.prepared_by if preparation else None


def _topic(month: Month, by: User) -> str:
    return f"approval {by.organisation_id} {month}"


def _checked_review(month: Month, by: User, reviewed: str, site: Site | None) -> Review:
    found = review(month, by.member_of, site)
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
    day = today()

    @cache
    def numbers(issuer: int, series: str) -> Iterator[int]:
        earlier = Document.objects.filter(issuer=issuer, series=series, year=day.year)
        last = earlier.aggregate(last=Max("sequence"))["last"] or 0
        return count(last + 1)

    documents = []
    for items in batches(found.due):
        agreed_days = payment_days([item.draft for item in items if item.draft], found.month)
        batch = []
        for item in items:
            document = _snapshot(item, found.month, day, numbers)
            document.prepared_by = preparer
            document.approved_by = approver
            days_to_pay = agreed_days.get((item.kind, item.party), settings.DPPA_PAYMENT_DAYS)
            document.due_on = day + timedelta(days=days_to_pay)
            batch.append(document)
        insert_all(batch)
        audit_all(_audit_entry(document, approver) for document in batch)
        write_to_each({document.recipient_id for document in batch}, partial(_letters, batch))
        documents += batch
    return documents


def _audit_entry(document: Document, approver: User | None) -> AuditEntry:
    after = {"run": document.run_id, "total": document.total}
    return entry(approver, "issue", f"document {document.number}", after=after)


def _letters(documents: list[Document], reachable: Collection[int]) -> Iterator[Letter]:
    for document in documents:
        if document.recipient_id not in reachable:
            continue
        yield Letter(
            document.recipient_id,
            msg(
                "{title} {number}, {month}", title=document.title, number=document.number, month=document.billing_month
            ),
            path=reverse("document", args=[document.pk]),
            topic=f"document {document.pk}",
            enclosure=f"billing.documents.notice.enclosure:{document.pk}",
        )


def _snapshot(item: Item, month: Month, day: date, numbers: Callable[[int, str], Iterator[int]]) -> Document:
    draft = item.draft
    original = item.issued[0] if item.issued else None
    source = original or draft  # An adjustment is between the original's parties.
    assert source
    series = facts_of(item.kind).series
    sequence = next(numbers(source.issuer_id, series))
    return Document(
        issuer=source.issuer,
        series=series,
        year=day.year,
        sequence=sequence,
        number=f"{series}-{source.issuer.code}-{day.year}-{sequence:06}",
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
    )
