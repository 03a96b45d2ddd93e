"""Recomputing issued documents from their pinned input."""

from collections import defaultdict
from collections.abc import Iterator
from operator import attrgetter

from django.db.models import Count, Max, QuerySet

from billing.documents.amounts import still_to_issue
from billing.models import CHAIN, Document, Part
from billing.runs import settlement_of
from dppa.language.messages import Message, msg


def discrepancies(documents: QuerySet[Document]) -> Iterator[Message]:
    """`documents` are those of whole months, so that each original comes with its adjustments."""

    for month in documents.order_by("month").values_list("month", flat=True).distinct():
        for document in _faulty(documents.filter(month=month)):
            yield msg(
                "{number} does not match its recorded input. Restore the database from a backup.",
                number=document.number,
            )
    series = Document.objects.values("issuer__code", "series", "year").annotate(count=Count("pk"), last=Max("sequence"))
    for row in series:
        if row["count"] != row["last"]:
            yield msg(
                "The numbers of {series} have a gap.", series=f"{row['series']}-{row['issuer__code']}-{row['year']}"
            )


def _faulty(documents: QuerySet[Document]) -> Iterator[Document]:
    """Of one month: those whose amounts do not lead to their figures, or whose figures do not follow from the input."""
    to_recompute = defaultdict(list)
    chains: dict[object, list[dict[str, int]]] = defaultdict(list)
    for document in documents.defer("parties").order_by("pk"):
        chain = chains[attrgetter(*CHAIN)(document)]
        chain.append(document.amounts)
        if still_to_issue(document.result, chain) or document.total != sum(document.amounts.values()):
            yield document
        elif document.result:  # One without figures takes a month back, and has nothing to recompute.
            to_recompute[document.run_id, document.kind, document.party, document.result.days].append(document)

    for pk in Part.objects.filter(run__in=documents.values("run")).values_list("pk", flat=True):
        part = Part.objects.select_related("run").get(pk=pk)
        for kind, party, outcome in settlement_of(part).entries:
            for issued in to_recompute.pop((part.run_id, kind, party, outcome.days), []):
                if issued.result != outcome:
                    yield issued

    for unmatched in to_recompute.values():
        yield from unmatched
