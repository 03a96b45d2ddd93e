from argparse import ArgumentParser
from decimal import Decimal
from typing import Any

from billing.models import Document
from billing.settlement_json import days_json, sides_json
from dppa.commands import DppaCommand, add_months_argument, months_of
from dppa.language.messages import msg
from dppa.settlement.history import Sides
from dppa.settlement.parties import Owner
from dppa.settlement.results import Kind


class Command(DppaCommand):
    help = "Lists a month's issued documents"

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_months_argument(parser)
        parser.add_argument("--json", action="store_true")

    def work(self, **options: Any) -> None:
        issued = Document.objects.of_months(months_of(options)).select_related("issuer", "adjusts").order_by("pk")
        if options["json"]:
            self.print_json([self._entry(document) for document in issued])
            return
        for document in issued:
            values = {"number": document.number, "title": document.title, "party": document.party}
            self.say(msg("{number} {title}, {party}: {total}", **values, total=Decimal(document.total)))
        self.note(msg("Documents issued: {count}.", count=len(issued)))

    def _entry(self, document: Document) -> dict[str, object]:
        return {
            "number": document.number,
            "issuer": document.issuer.code,
            "month": str(document.billing_month),
            "kind": document.kind,
            "party": document.party,
            **days_json(document.days),
            **sides_json(Kind(document.kind), _sides(document)),
            "cancels": document.cancels.number if document.cancels else None,
            "replaces": document.replaces.number if document.replaces else None,
            "adjusts": document.adjusts.number if document.adjusts else None,
            "total": document.total,
            "amounts": document.amounts,
            "causes": [cause[self.language] for cause in document.causes],
            "issued_on": document.issued_on.isoformat(),
            "due_on": document.due_on.isoformat(),
        }


def _sides(document: Document) -> Sides:
    """As it was addressed."""
    issuer, recipient = (Owner(name=document.parties[side]["name"]) for side in ("issuer", "recipient"))
    return Sides(owner=recipient, seller=issuer, distributor=document.issuer.code)
