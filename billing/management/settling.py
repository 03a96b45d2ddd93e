"""What the commands that settle share: their options, their cases, their output and their exit status."""

import sys
from argparse import ArgumentParser
from collections.abc import Iterable, Sequence
from typing import Any

from django.conf import settings

from billing.settlement_json import settlement_json
from billing.terminal import settlement_text
from dppa.commands import DppaCommand, add_months_argument, reader_options
from dppa.language.messages import msg, some
from dppa.settlement.inputs import Terms
from dppa.settlement.periods import Month
from dppa.settlement.results import Settlement
from dppa.settlement.rules import ROUNDINGS, RULES
from dppa.sheets.cases.case import Case
from dppa.sheets.cases.checks import unknown_meter, unknown_meters
from dppa.sheets.cases.reading import read_case
from dppa.sheets.options import Report

SOME_HELD = 3


class SettlingCommand(DppaCommand):
    default_months = ""

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_months_argument(parser, default=self.default_months)
        parser.add_argument("--rules", choices=RULES, default=settings.DPPA_RULES, help="default: %(default)s")
        parser.add_argument(
            "--rounding", choices=ROUNDINGS, default=settings.DPPA_ROUNDING, help="default: %(default)s"
        )
        parser.add_argument("--json", action="store_true", help="print JSON instead of tables")

    def read_case(self, months: Sequence[Month], options: dict[str, Any]) -> Case:
        report = Report()
        case = read_case(options["case"], reader_options(options), report)
        report.warnings += [unknown_meter(meter, place) for meter, place in unknown_meters(case).items()]
        if case.months and (absent := [str(month) for month in months if month not in case.months]):
            known = some(map(str, case.months))
            report.warnings.append(
                msg("The case has readings for {months}, not for {month}.", months=known, month=some(absent))
            )
        self.tell(report)
        return case

    def finish(self, settled: Iterable[tuple[Settlement, Terms]], options: dict[str, Any]) -> None:
        """The JSON of several months is a list of each one's."""
        printed, held = [], []
        for settlement, terms in settled:
            self.warn(warning.describe() for warning in settlement.warnings)
            held += [hold.party for hold in settlement.held]
            if options["json"]:
                printed.append(settlement_json(settlement, self.language))
            else:
                self.stdout.write(settlement_text(settlement, terms, self.language))
        if options["json"]:
            self.print_json(printed[0] if len(printed) == 1 else printed)
        exit_if_held(self, held)


def exit_if_held(command: DppaCommand, parties: Sequence[str]) -> None:
    if parties:
        command.note(msg("Held for missing input: {parties}.", parties=some(dict.fromkeys(parties))))
        sys.exit(SOME_HELD)
