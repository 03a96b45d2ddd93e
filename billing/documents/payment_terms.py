"""What the contract behind a document says of paying it. A signed text wins over what a case gave."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple, assert_never

from django.db.models import Q, QuerySet

from billing.models import Document, Draft
from contracts.deeds.terms import terms_of
from contracts.models import Deed, ForwardContract, ForwardTerm, Site, SiteRow
from contracts.models.deeds import Status
from contracts.models.trading import overlapping
from dppa.settlement.periods import Days, Month
from dppa.settlement.results import Kind
from dppa.versions.bulk import batches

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


class Billed(NamedTuple):
    """A kind of document, its party's code, and the day whose terms count."""

    kind: Kind
    party: str
    day: date


def late_interest_percent(original: Document) -> Decimal | None:
    """A year's, by the terms in force on its last day. None where none is recorded."""
    billed = Billed(Kind(original.kind), original.party, original.days.last or original.billing_month.dates[-1])
    return agreed_interest([billed])[billed]


def agreed_interest(subjects: Collection[Billed]) -> dict[Billed, Decimal | None]:
    rates: dict[tuple[Kind, str], list[tuple[Days, Decimal | None]]] = defaultdict(list)
    for kind in {subject.kind for subject in subjects}:
        for codes in batches({subject.party for subject in subjects if subject.kind is kind}):
            for code, days, percent in _interest_terms(kind, codes):
                rates[kind, code].append((days, percent))

    agreed = {}
    for subject in subjects:
        in_force = [percent for days, percent in rates[subject.kind, subject.party] if subject.day in days]
        agreed[subject] = in_force[-1] if in_force else None
    return agreed


def _interest_terms(kind: Kind, codes: Sequence[str]) -> Iterator[tuple[str, Days, Decimal | None]]:
    """Of two that apply, the later wins."""
    loaded: QuerySet[Any, Any]
    match kind:
        case Kind.BILL:
            deed_kind = Deed.Kind.AGREEMENT
            keys = dict(Site.objects.filter(code__in=codes).values_list("pk", "code"))
            loaded = SiteRow.objects.filter(site__in=keys).values_list("site", "start", "end", "interest_percent")
        case Kind.FORWARD:
            deed_kind = Deed.Kind.FORWARD
            keys = dict(ForwardContract.objects.filter(code__in=codes).values_list("pk", "code"))
            of_contracts = ForwardTerm.objects.filter(contract__in=keys)
            loaded = of_contracts.values_list("contract", "start", "end", "interest_percent")
        case Kind.SPOT | Kind.ZONE | Kind.WIRE | Kind.SURPLUS:
            return
        case _:
            assert_never(kind)
    for key, start, end, percent in loaded.order_by("pk"):
        yield keys[key], Days(start, end), percent
    for deed in Deed.objects.filter(kind=deed_kind, subject_id__in=keys, status=Status.AGREED).order_by("pk"):
        yield keys[deed.subject_id], Days(deed.start), getattr(terms_of(deed), "late_interest_percent", None)
