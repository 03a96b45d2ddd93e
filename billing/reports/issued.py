"""A period's issued documents, each original netted with its adjustments, and what is still to be issued."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Q, QuerySet

from billing.documents.history import History
from billing.kinds import facts_of
from billing.models import Document, Draft
from dppa.accounts.models import Organisation
from dppa.language.messages import Message, msg, some
from dppa.settlement.periods import Month
from dppa.settlement.results import KIND_LABELS, Kind


@dataclass(frozen=True)
class Net:
    """One party's month between two organisations. `latest` has its energy, and `amounts` its money."""

    latest: Document
    amounts: Counter[str]


def nets(documents: QuerySet[Document], kind: Kind, months: Sequence[Month]) -> Iterator[Net]:
    """Without the months that were cancelled."""
    rows = documents.filter(kind=kind, month__range=(months[0].first_day, months[-1].first_day)).defer("parties")
    chain: Net | None = None
    for document in (
        rows.select_related("issuer__parent", "recipient")
        .order_by("party", "month", "issuer", "recipient", "revision")
        .iterator(500)
    ):
        if chain and not document.revision and chain.latest.figures:
            yield chain
        chain = Net(document, chain.amounts if chain and document.revision else Counter())
        chain.amounts.update(document.amounts)
    if chain and chain.latest.figures:
        yield chain


def taking_part(rows: QuerySet[Any], month: Month, link: str = "") -> QuerySet[Any]:
    """`link` leads to the dated contract."""
    return rows.exclude(Q(**{f"{link}start__gte": month.days.end}) | Q(**{f"{link}end__lte": month.first_day}))


def gaps_in(month: Month, kind: Kind, codes: set[str], reader: Organisation) -> Iterator[Message]:
    """EVN learns how many customers are wanting, but not which."""
    same = {"month": month.first_day, "kind": kind}
    documents = Document.objects.filter(**same, revision=0)
    current: QuerySet[Any] = Draft.objects.filter(**same, is_current=True).with_parties()
    if reader.kind == Organisation.Kind.DISTRIBUTOR and kind is Kind.BILL:
        documents = documents.filter(reader.holds("issuer"))
        current = current.filter(reader.holds("issuer"))
    issued = set(documents.values_list("party", flat=True))
    drafts = current.values_list("party", "total", "issued_total")
    changed = ({party for party, total, net in drafts if total != net} | _stale(month, kind, codes)) & issued & codes
    is_discreet = reader.kind == Organisation.Kind.EVN and facts_of(kind).belongs_to_site
    for parties, text in ((codes - issued, msg("not yet issued")), (changed, msg("an adjustment is not yet issued"))):
        if parties:
            yield msg(
                "{month}, {title}: {text} ({parties}).",
                month=month,
                title=KIND_LABELS[kind],
                text=text,
                parties=len(parties) if is_discreet else some(sorted(parties)),
            )


def _stale(month: Month, kind: Kind, codes: set[str]) -> set[str]:
    """Those whose input has changed since their run."""
    history, own = History(month, None), Draft.objects.filter(month=month.first_day, kind=kind, is_current=True)
    rows = own.order_by("part").values_list("part", "party")
    return {party for part, party in rows if party in codes and history.since(part, kind, party)}
