"""What the contract behind a document says of paying it."""

from collections.abc import Sequence
from decimal import Decimal
from typing import assert_never

from billing.models import Document, Draft
from contracts.deeds.subjects import Subject
from contracts.deeds.terms import terms_of
from contracts.models import Deed, ForwardContract, Site
from contracts.models.deeds import Status
from dppa.settlement.periods import Month
from dppa.settlement.results import Kind


def payment_days(drafts: Sequence[Draft], month: Month) -> dict[tuple[Kind, str], int]:
    """By kind and party, where a contract is recorded. Of its signed texts, the latest that has begun counts."""
    forward_codes = [draft.party for draft in drafts if draft.kind == Kind.FORWARD]
    forwards = dict(ForwardContract.objects.filter(code__in=forward_codes).values_list("code", "pk"))
    days = {}
    signed_for: dict[tuple[str, int | None], tuple[Kind, str]] = {}  # by a deed's kind and subject
    for draft in drafts:
        kind = Kind(draft.kind)
        key = (kind, draft.party)
        match kind:
            case Kind.BILL:
                signed_for[Deed.Kind.AGREEMENT, draft.site_id] = key
            case Kind.SPOT:
                signed_for[Deed.Kind.SPOT, draft.plant_id] = key
            case Kind.FORWARD:
                signed_for[Deed.Kind.FORWARD, forwards[draft.party]] = key
            case Kind.WIRE | Kind.SURPLUS:
                assert draft.wire
                days[key] = draft.wire.payment_days
            case Kind.ZONE:
                pass  # An authorisation has no terms of payment.
            case _:
                assert_never(kind)
    # Naming the kinds lets the database use its index.
    deeds = Deed.objects.filter(kind__in=Deed.Kind.values, subject_id__in=[pk for _, pk in signed_for])
    for deed in deeds.filter(status=Status.AGREED, start__lt=month.days.end).order_by("pk"):
        if (deed.kind, deed.subject_id) in signed_for:
            days[signed_for[deed.kind, deed.subject_id]] = terms_of(deed).payment_days
    return days


def late_interest_percent(original: Document) -> Decimal | None:
    """A year's, by the text in force on the month's last day. None where none is recorded."""
    about: Site | ForwardContract
    kind = Kind(original.kind)
    match kind:
        case Kind.BILL:
            about = Site.objects.get(code=original.party)
        case Kind.FORWARD:
            about = ForwardContract.objects.get(code=original.party)
        case Kind.SPOT | Kind.ZONE | Kind.WIRE | Kind.SURPLUS:
            return None
        case _:
            assert_never(kind)
    deed = Subject(about).deed_on(original.billing_month.dates[-1])
    return getattr(terms_of(deed), "late_interest_percent", None) if deed else None
