"""Recomputing issued documents from their pinned input."""

from collections import defaultdict
from collections.abc import Iterator

from django.db.models import Count, Max, QuerySet

from billing.documents.amounts import still_to_issue
from billing.inputs import part_inputs
from billing.models import Document, Part
from dppa.language.messages import Message, msg
from dppa.settlement.engine import settle
from dppa.settlement.rules import ROUNDINGS, RULES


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
    """Of one month."""
    unmatched: dict[tuple[int, str, str], Document] = {}
    chains: dict[object, list[dict[str, int]]] = defaultdict(list)
    for document in documents.defer("parties").order_by("pk"):
        chain = chains[document.kind, document.party]
        chain.append(document.amounts)
        if still_to_issue(document.result, chain) or document.total != sum(document.amounts.values()):
            yield document
        else:
            unmatched[document.run_id, document.kind, document.party] = document
    for pk in Part.objects.filter(run__in=documents.values("run")).values_list("pk", flat=True):
        part = Part.objects.select_related("run").get(pk=pk)
        rules, rounding = RULES[part.run.rules], ROUNDINGS[part.run.rounding]
        for key, outcome in settle(
            part_inputs(part), rules=rules, rounding=rounding, plants=part.settles_plants
        ).outcomes.items():
            if (found := unmatched.pop((part.run_id, *key), None)) and found.result != outcome:
                yield found
    yield from (document for document in unmatched.values() if document.result)  # The rest cancel a month.
