"""Recomputing issued documents from their pinned input."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

from django.db.models import Count, Max, QuerySet

from billing.documents.amounts import still_to_issue
from billing.models import Document, Figures, Run
from billing.runs import pinned_inputs
from dppa.language.messages import Message, msg
from dppa.settlement.engine import settle
from dppa.settlement.results import Hold, Kind
from dppa.settlement.rules import ROUNDINGS, RULES


def discrepancies(documents: QuerySet[Document]) -> Iterator[Message]:
    """`documents` are those of whole months, so that each original comes with its adjustments."""

    @lru_cache(maxsize=2)
    def recomputed(pk: int) -> dict[tuple[Kind, str], Figures | Hold]:
        run = Run.objects.get(pk=pk)
        settlement = settle(pinned_inputs(run), rules=RULES[run.rules], rounding=ROUNDINGS[run.rounding])
        return settlement.outcomes

    chains: dict[object, list[dict[str, int]]] = defaultdict(list)
    for document in documents.order_by("month", "pk"):
        chain = chains[document.month, document.kind, document.party]
        chain.append(document.amounts)
        same = recomputed(document.run_id).get((Kind(document.kind), document.party)) == document.result
        if not same or still_to_issue(document.result, chain) or document.total != sum(document.amounts.values()):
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
