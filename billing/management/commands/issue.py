import sys
from argparse import ArgumentParser
from decimal import Decimal
from typing import Any

from billing.documents.issuing import issue_month
from billing.management.settling import SOME_HELD
from dppa.commands import DppaCommand, month_argument
from dppa.language.messages import msg, some


class Command(DppaCommand):
    help = "Issues the latest drafts of a month, or adjustments where it was issued before"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--month", type=month_argument, required=True, metavar="YYYY-MM")

    def work(self, **options: Any) -> None:
        documents, review = issue_month(options["month"])
        for issued in documents:
            self.say(
                msg("{number} {party}: {total}", number=issued.number, party=issued.party, total=Decimal(issued.total))
            )
        self.say(msg("Documents issued: {count}.", count=len(documents)))
        if review.stale:
            self.warn([msg("{month} needs correction. Run it again.", month=str(review.month))])
        if review.held:
            self.note(msg("Held for missing input: {parties}.", parties=some(item.party for item in review.held)))
            sys.exit(SOME_HELD)
