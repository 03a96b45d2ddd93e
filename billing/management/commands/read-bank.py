from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from billing.management.books import add_dates_argument
from dppa.commands import DppaCommand
from dppa.sheets.bank.statements import read_statements
from dppa.sheets.limits import COMMAND_LIMITS
from dppa.sheets.options import Options, Report
from dppa.sheets.sources import SourceFile
from dppa.sheets.writing import table_csv


class Command(DppaCommand):
    help = "Prints a bank statement's credits as CSV, once its balances and totals add up"
    uses_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        add_dates_argument(parser)

    def work(self, **options: Any) -> None:
        report = Report()
        file = SourceFile(options["file"].name, options["file"])
        statements = read_statements(file, Options(dates=options["dates"]), report, COMMAND_LIMITS)
        self.tell(report)
        credits = [credit for statement in statements for credit in statement.credits]
        rows = ((credit.day, credit.amount, credit.reference, credit.memo) for credit in credits)
        self.stdout.write(table_csv(("date", "amount", "reference", "memo"), rows), ending="")
