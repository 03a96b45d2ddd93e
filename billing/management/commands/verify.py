from argparse import ArgumentParser
from typing import Any

from billing.documents.verifying import discrepancies
from billing.models import Document
from dppa.commands import DppaCommand, month_argument
from dppa.language.messages import InputError, msg


class Command(DppaCommand):
    help = "Recomputes issued documents from their recorded input, and checks their numbers"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--month", type=month_argument, metavar="YYYY-MM", help="default: every month")

    def work(self, **options: Any) -> None:
        month = options["month"]
        documents = Document.objects.filter(month=month.first_day) if month else Document.objects.all()
        if problems := list(discrepancies(documents)):
            raise InputError(*problems)
        self.say(msg("Documents recomputed and found unchanged: {count}.", count=documents.count()))
