"""Booking issued documents, in the transaction that issues them."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any, assert_never

from billing.debts import Charge, components_of
from billing.kinds import facts_of
from billing.ledger.allocating import (
    apply_advances,
    take_back_needless_write_offs,
    with_advances,
)
from billing.ledger.books import Books, Line, open_books
from billing.models import Booking, Document, Heading, OpenItem
from contracts.models import ForwardContract, Site
from dppa.accounts.models import User
from dppa.settlement.periods import ONE_DAY
from dppa.settlement.results import Kind


def book_issued(documents: Sequence[Document], by: User | None) -> None:
    """For at most one batch. Any advance then goes to the oldest debt."""
    with open_books(by) as books:
        accounts = book_documents(books, documents)
        apply_advances(books, with_advances(accounts), not_before=books.today)


def book_documents(books: Books, documents: Sequence[Document]) -> list[int]:
    """In the order of issue. Returns the keys of their accounts."""
    debts = [document for document in documents if facts_of(document.kind).carries_debt]
    accounts = books.accounts((document.issuer_id, document.recipient_id) for document in debts)
    originals = [document.adjusts_id for document in debts if document.adjusts_id]
    adjusted = books.items(OpenItem.objects.filter(document__in=originals))
    items = {item.document_id: item for item in adjusted}
    sites = _sites(debts)
    for document in debts:
        if not document.adjusts_id:
            items[document.pk] = books.open_item(
                accounts[document.issuer_id, document.recipient_id],
                Booking.DOCUMENT,
                document.issued_on,
                number=document.number,
                document_id=document.pk,
                site_id=sites.get((document.kind, document.party)),
                basis=document.kind,
                subject=document.party,
                terms_on=_last_day(document),
            )
        _book(books, document, items[document.adjusts_id or document.pk])
    for item in adjusted:
        take_back_needless_write_offs(books, item)
    return [account.pk for account in accounts.values()]


def book_saved_document(instance: Document, *, created: bool, raw: bool, **_: Any) -> None:
    """Issuing books its own, in bulk. This keeps the journal whole for a program that saves a document itself."""
    if created and not raw:
        book_issued([instance], instance.prepared_by)


def _book(books: Books, document: Document, item: OpenItem) -> None:
    earned = Heading.FORWARD if document.kind == Kind.FORWARD else Heading.REVENUE
    lines = [Line(Heading.RECEIVABLE, document.total)]
    for component, amount in document.amounts.items():
        lines.append(Line(Heading.VAT if component == "vat" else earned, -amount, component))
    if len(lines) == 1:
        lines.append(Line(earned, 0))
    components = components_of(document.amounts)
    charge = Charge(document.total, document.issued_on, _due_on(document), components, bool(document.replaces_id))
    signed = {"author_id": document.prepared_by_id, "approved_by_id": document.approved_by_id}
    books.post_to(
        item, Booking.DOCUMENT, lines, charge=charge, number=document.number, document_id=document.pk, **signed
    )


def _due_on(document: Document) -> date:
    """A replacement keeps the first due date. Whatever it adds gets its own days to pay."""
    if document.replaces_id and document.adjusts:
        days_to_pay: timedelta = document.adjusts.due_on - document.adjusts.issued_on
        return document.issued_on + days_to_pay
    return document.due_on


def _last_day(document: Document) -> date:
    end = (document.figures or {}).get("days", {}).get("end")
    return date.fromisoformat(end) - ONE_DAY if end else document.billing_month.dates[-1]


def _sites(documents: Sequence[Document]) -> dict[tuple[str, str], int]:
    """By a document's kind and party."""
    sites: dict[tuple[str, str], int] = {}
    for kind in {Kind(document.kind) for document in documents}:
        codes = [document.party for document in documents if document.kind == kind]
        match kind:
            case Kind.BILL:
                keys = dict(Site.objects.filter(code__in=codes).values_list("code", "pk"))
            case Kind.FORWARD:
                keys = dict(ForwardContract.objects.filter(code__in=codes).values_list("code", "site"))
            case Kind.SPOT | Kind.ZONE | Kind.WIRE | Kind.SURPLUS:
                keys = {}
            case _:
                assert_never(kind)
        sites |= {(kind.value, code): key for code, key in keys.items()}
    return sites
