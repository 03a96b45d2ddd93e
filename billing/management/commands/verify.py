from argparse import ArgumentParser
from typing import Any

from billing.documents.verifying import discrepancies
from billing.ledger.verifying import faults_in_books
from billing.models import Document
from dppa.commands import DppaCommand, add_months_argument, months_of
from dppa.language.messages import InputError, msg


class Command(DppaCommand):
    help = "Recomputes issued documents from their recorded input, and checks their numbers and the books"

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_months_argument(parser, default="every month")

    def work(self, **options: Any) -> None:
        documents = Document.objects.of_months(months_of(options))
        if problems := [*discrepancies(documents), *faults_in_books()]:
            raise InputError(*problems)
        self.say(msg("Documents recomputed and found unchanged: {count}.", count=documents.count()))
