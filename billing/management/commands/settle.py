from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from billing.management.settling import SettlingCommand
from dppa.commands import add_reader_arguments, reader_options
from dppa.language.messages import msg, some
from dppa.market.published import published_hours, published_rates
from dppa.settlement.engine import settle
from dppa.settlement.rules import ROUNDINGS, RULES
from dppa.sheets.cases.checks import unknown_meter, unknown_meters
from dppa.sheets.cases.reading import read_case
from dppa.sheets.options import Report


class Command(SettlingCommand):
    help = "Settles a month straight from a case's files, with no database"
    uses_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("case", type=Path, help="a folder of tables, or one workbook")
        super().add_arguments(parser)
        add_reader_arguments(parser)

    def work(self, **options: Any) -> None:
        month, report = options["month"], Report()
        case = read_case(options["case"], reader_options(options), report)
        report.warnings += [unknown_meter(meter, place) for meter, place in unknown_meters(case).items()]
        if case.months and month not in case.months:
            months = some(map(str, case.months))
            report.warnings.append(
                msg("The case has readings for {months}, not for {month}.", months=months, month=str(month))
            )
        self.tell(report)
        inputs = case.inputs(month, published=published_rates(), hours=published_hours())
        settlement = settle(inputs, rules=RULES[options["rules"]], rounding=ROUNDINGS[options["rounding"]])
        self.finish(settlement, inputs.terms, options)
