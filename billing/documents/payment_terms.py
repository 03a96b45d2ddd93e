"""What the contract behind a document says of paying it. A signed text wins over what a case gave."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import assert_never

from django.db.models import Q

from billing.models import Document, Draft
from contracts.deeds.subjects import Subject
from contracts.deeds.terms import terms_of
from contracts.models import Deed, ForwardContract, ForwardTerm, Site, SiteRow
from contracts.models.deeds import Status
from contracts.models.trading import overlapping
from dppa.settlement.periods import Days, Month
from dppa.settlement.results import Kind

_About = tuple[str, int | None]  # a deed's kind and subject


def payment_days(drafts: Sequence[Draft], month: Month) -> dict[tuple[Kind, str], int]:
    """By kind and party, where a contract is recorded."""
    agreed = zip(drafts, days_to_pay(drafts, month), strict=True)
    return {(Kind(draft.kind), draft.party): days for draft, days in agreed if days is not None}


def days_to_pay(drafts: Sequence[Draft], month: Month) -> list[int | None]:
    """For each, by the latest terms that have begun by its last day. None where no contract is recorded."""
    forward_codes = [draft.party for draft in drafts if draft.kind == Kind.FORWARD]
    forwards = dict(ForwardContract.objects.filter(code__in=forward_codes).values_list("code", "pk"))

    agreed: list[int | None] = [None] * len(drafts)
    about: dict[_About, list[int]] = {}
    for place, draft in enumerate(drafts):
        kind = Kind(draft.kind)
        match kind:
            case Kind.BILL:
                about.setdefault((Deed.Kind.AGREEMENT, draft.site_id), []).append(place)
            case Kind.SPOT:
                about.setdefault((Deed.Kind.SPOT, draft.plant_id), []).append(place)
            case Kind.FORWARD:
                about.setdefault((Deed.Kind.FORWARD, forwards[draft.party]), []).append(place)
            case Kind.WIRE | Kind.SURPLUS:
                assert draft.wire
                agreed[place] = draft.wire.payment_days
            case Kind.ZONE:
                pass  # An authorisation has no terms of payment.
            case _:
                assert_never(kind)

    for subject, days, count in _terms(about, month):
        for place in about.get(subject, ()):
            if days.overlap(drafts[place].days):
                agreed[place] = count
    return agreed


def _terms(about: Iterable[_About], month: Month) -> list[tuple[_About, Days, int]]:
    """Each with the days that it covers. Of two that apply, the later in the list wins."""
    keys = [pk for _, pk in about if pk]
    given = overlapping(month.days) & ~Q(payment_days=None)
    of_sites = SiteRow.objects.filter(given, site__in=keys)
    of_forwards = ForwardTerm.objects.filter(given, contract__in=keys)
    terms: list[tuple[_About, Days, int]] = []
    for row in sorted(of_sites, key=lambda row: row.span.start):
        terms.append(((Deed.Kind.AGREEMENT, row.site_id), row.days, row.payment_days or 0))
    for term in sorted(of_forwards, key=lambda term: term.start or date.min):
        terms.append(((Deed.Kind.FORWARD, term.contract_id), term.days, term.payment_days or 0))

    # Naming the kinds lets the database use its index.
    deeds = Deed.objects.filter(kind__in=Deed.Kind.values, subject_id__in=keys)
    for deed in deeds.filter(status=Status.AGREED, start__lt=month.days.end).order_by("pk"):
        terms.append(((deed.kind, deed.subject_id), Days(deed.start), terms_of(deed).payment_days))
    return terms


def late_interest_percent(original: Document) -> Decimal | None:
    """A year's, by the terms in force on its last day. None where none is recorded."""
    about: Site | ForwardContract
    loaded: SiteRow | ForwardTerm | None
    last = original.days.last or original.billing_month.dates[-1]
    on_that_day = overlapping(Days.inclusive(last, last))
    kind = Kind(original.kind)
    match kind:
        case Kind.BILL:
            about = Site.objects.get(code=original.party)
            loaded = about.rows.filter(on_that_day).last()
        case Kind.FORWARD:
            about = ForwardContract.objects.get(code=original.party)
            loaded = about.terms.filter(on_that_day).last()
        case Kind.SPOT | Kind.ZONE | Kind.WIRE | Kind.SURPLUS:
            return None
        case _:
            assert_never(kind)
    deed = Subject(about).deed_on(last)
    if deed:
        return getattr(terms_of(deed), "late_interest_percent", None)
    return loaded.interest_percent if loaded else None
