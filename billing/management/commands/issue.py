from argparse import ArgumentParser
from decimal import Decimal
from typing import Any

from billing.documents.issuing import issue_month
from billing.management.settling import add_site_argument, chosen_site, exit_if_held
from dppa.commands import DppaCommand, add_months_argument, months_of
from dppa.language.messages import msg
from dppa.versions.ledger import sole_writer


class Command(DppaCommand):
    help = "Issues the latest drafts of a month, or adjustments where it was issued before"

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_months_argument(parser)
        add_site_argument(parser)

    def work(self, **options: Any) -> None:
        with sole_writer():  # A month that is refused stops the whole range.
            months = [issue_month(month, chosen_site(options)) for month in months_of(options)]
        for documents, review in months:
            for one in documents:
                self.say(msg("{number} {party}: {total}", number=one.number, party=one.party, total=Decimal(one.total)))
            if review.stale:
                self.warn([msg("{month} needs correction. Run it again.", month=str(review.month))])
        self.say(msg("Documents issued: {count}.", count=sum(len(documents) for documents, _ in months)))
        exit_if_held(self, [item.party for _, review in months for item in review.held])
