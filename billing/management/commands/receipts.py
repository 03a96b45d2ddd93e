from argparse import ArgumentParser
from decimal import Decimal
from pathlib import Path
from typing import Any

from billing.management.books import add_dates_argument, add_issuer_argument, chosen_issuer
from billing.money.arrivals import Fate
from billing.money.bank_statements import import_receipts
from dppa.commands import DppaCommand
from dppa.language.messages import msg
from dppa.sheets.options import Options
from dppa.sheets.sources import SourceFile


class Command(DppaCommand):
    help = "Imports a bank statement, and allocates the money whose payer is certain"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        add_issuer_argument(parser)
        parser.add_argument("--preview", action="store_true", help="show what would be booked, and store nothing")
        add_dates_argument(parser)

    def work(self, **options: Any) -> None:
        file = SourceFile(options["file"].name, options["file"])
        reading = Options(dates=options["dates"])
        imported = import_receipts(file, chosen_issuer(options), None, reading, preview=options["preview"])
        self.tell(imported.report)
        doubtful = [credit for credit, arrival in imported.rows if arrival.fate is Fate.DOUBTFUL]
        doubt = msg("it may be a payment that was entered by hand. It waits under Receipts.")
        self.warn([*imported.unmatched, *(credit.says(doubt) for credit in doubtful)])
        for _, label, count, total in imported.tallies:
            self.say(msg("{label}: {count}, for {total} VND.", label=label, count=count, total=Decimal(total)))
        if options["preview"]:
            self.say(msg("A preview: nothing was stored."))
        elif imported.is_all_known:
            self.say(msg("Nothing changed, so nothing was stored."))
