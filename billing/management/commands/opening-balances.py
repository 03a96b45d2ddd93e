from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from billing.management.books import add_dates_argument, add_issuer_argument, chosen_issuer
from billing.money.openings import import_openings
from dppa.commands import DppaCommand
from dppa.language.messages import msg
from dppa.sheets.options import Options
from dppa.sheets.sources import SourceFile


class Command(DppaCommand):
    help = "Imports earlier debts and credits: a table of site, number, date, due and amount"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        add_issuer_argument(parser)
        parser.add_argument("--preview", action="store_true", help="show what would be booked, and store nothing")
        add_dates_argument(parser)

    def work(self, **options: Any) -> None:
        file = SourceFile(options["file"].name, options["file"])
        reading = Options(dates=options["dates"])
        opened = import_openings(file, chosen_issuer(options), None, reading, preview=options["preview"])
        self.tell(opened.report)
        self.say(opened.summary)
        if options["preview"]:
            self.say(msg("A preview: nothing was stored."))
