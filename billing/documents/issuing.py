"""Issuing a month's documents, all or none. Numbers are taken under the writers' lock, so they have no gaps."""

from collections.abc import Callable, Collection, Iterator
from datetime import date, timedelta
from functools import cache, partial
from itertools import count

from django.conf import settings
from django.db.models import Max
from django.urls import reverse

from billing.documents.review import Item, Review, review
from billing.models import Document, Preparation
from contracts.deeds.terms import terms_of
from contracts.inbox import Duty, assign
from contracts.models import Deed, ForwardContract, Site
from contracts.models.deeds import Status
from dppa.accounts.audit import audit, audit_all, entry
from dppa.accounts.mail import Letter, write_to_each
from dppa.accounts.models import User
from dppa.accounts.organisations import details_of
from dppa.accounts.rights import Right
from dppa.clock import today
from dppa.inserting import insert_all
from dppa.language.messages import InputError, in_every_language, msg, some
from dppa.settlement.dependencies import CAUSE_LABELS
from dppa.settlement.periods import Month
from dppa.settlement.results import Kind
from dppa.versions.bulk import batches, prefer_indexes
from dppa.versions.ledger import sole_writer

SERIES = {Kind.BILL: "TD", Kind.SPOT: "GN", Kind.FORWARD: "KH", Kind.ZONE: "KC", Kind.WIRE: "DR", Kind.SURPLUS: "DD"}


def prepare(month: Month, by: User, *, reviewed: str, site: Site | None = None) -> None:
    """`reviewed` is the fingerprint of the review that the user saw."""
    by.require(Right.BILLING)
    with sole_writer():
        _checked_review(month, by, reviewed, site)
        defaults = {"fingerprint": reviewed, "prepared_by": by}
        Preparation.objects.update_or_create(organisation=by.member_of, month=month.first_day, defaults=defaults)
        audit(by, "prepare", f"month {month}", after={"fingerprint": reviewed})
        title = msg("Approve the documents of {month}", month=str(month))
        assign(
            _topic(month, by),
            [Duty(by.member_of, title, reverse("review", args=[month], query={"site": site.pk} if site else None))],
        )


def preparer_of(found: Review, by: User) -> User | None:
    current = {"organisation": by.member_of, "month": found.month.first_day, "fingerprint": found.fingerprint}
    preparation = Preparation.objects.filter(**current).first()
    return preparation.prepared_by if preparation else None


def refuse_approver(month: Month, by: User, reviewed: str) -> User:
    """Returns who prepared that very review."""
    by.require(Right.APPROVE)
    current = Preparation.objects.filter(organisation=by.member_of, month=month.first_day, fingerprint=reviewed).first()
    if not current:
        raise InputError(msg("These documents are not prepared, or others were prepared since. Prepare them first."))
    if current.prepared_by == by:
        raise InputError(msg("One user prepares the documents, and another approves them."))
    return current.prepared_by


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
    day, documents = today(), []

    @cache
    def numbers(issuer: int, series: str) -> Iterator[int]:
        earlier = Document.objects.filter(issuer=issuer, series=series, year=day.year)
        return count((earlier.aggregate(last=Max("sequence"))["last"] or 0) + 1)

    for items in batches(found.due):
        days = _payment_days(items, found.month)
        batch = [_snapshot(item, found.month, day, numbers) for item in items]
        for item, document in zip(items, batch, strict=True):
            document.prepared_by, document.approved_by = preparer, approver
            document.due_on = day + timedelta(days=days.get((item.kind, item.party), settings.DPPA_PAYMENT_DAYS))
        insert_all(batch)
        audit_all(
            entry(approver, "issue", f"document {d.number}", after={"run": d.run_id, "total": d.total}) for d in batch
        )
        write_to_each({document.recipient_id for document in batch}, partial(_letters, batch))
        documents += batch
    return documents


def _letters(documents: list[Document], reachable: Collection[int]) -> Iterator[Letter]:
    for document in (document for document in documents if document.recipient_id in reachable):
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
    draft, original = item.draft, next(iter(item.issued), None)
    source = original or draft
    assert source
    sequence = next(numbers(source.issuer_id, SERIES[item.kind]))
    return Document(
        issuer=source.issuer,
        series=SERIES[item.kind],
        year=day.year,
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
    )


def _payment_days(items: list[Item], month: Month) -> dict[tuple[str, str], int]:
    """By kind and party, where a signed text is recorded: that of the latest agreed one that has begun."""
    drafts = [item.draft for item in items if item.draft]
    forwards = ForwardContract.objects.filter(code__in=[draft.party for draft in drafts if draft.kind == Kind.FORWARD])
    subjects: dict[tuple[Deed.Kind, int | None], tuple[str, str]] = {
        **{(Deed.Kind.AGREEMENT, d.site_id): (Kind.BILL, d.party) for d in drafts if d.kind == Kind.BILL},
        **{(Deed.Kind.SPOT, d.plant_id): (Kind.SPOT, d.party) for d in drafts if d.kind == Kind.SPOT},
        **{(Deed.Kind.FORWARD, pk): (Kind.FORWARD, code) for pk, code in forwards.values_list("pk", "code")},
    }
    deeds = Deed.objects.filter(kind__in=Deed.Kind.values, subject_id__in=[pk for _, pk in subjects])
    deeds = deeds.filter(status=Status.AGREED, start__lt=month.days.end).order_by("pk")
    wired = {(draft.kind, draft.party): draft.wire.payment_days for draft in drafts if draft.wire}
    return wired | {
        key: terms_of(d).payment_days for d in deeds if (key := subjects.get((Deed.Kind(d.kind), d.subject_id)))
    }
