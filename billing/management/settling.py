"""What `settle` and `run` share: their options, their output and their exit status."""

import json
import sys
from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from billing.settlement_json import settlement_json
from billing.terminal import settlement_text
from dppa.commands import DppaCommand, month_argument
from dppa.language.messages import msg, some
from dppa.settlement.inputs import Terms
from dppa.settlement.results import Settlement
from dppa.settlement.rules import ROUNDINGS, RULES

SOME_HELD = 3


class SettlingCommand(DppaCommand):
    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--month", type=month_argument, required=True, metavar="YYYY-MM")
        parser.add_argument("--rules", choices=RULES, default=settings.DPPA_RULES, help="default: %(default)s")
        parser.add_argument(
            "--rounding", choices=ROUNDINGS, default=settings.DPPA_ROUNDING, help="default: %(default)s"
        )
        parser.add_argument("--json", action="store_true", help="print JSON instead of tables")

    def finish(self, settlement: Settlement, terms: Terms, options: dict[str, Any]) -> None:
        self.warn(warning.describe() for warning in settlement.warnings)
        if options["json"]:
            self.stdout.write(json.dumps(settlement_json(settlement, self.language), ensure_ascii=False, indent=1))
        else:
            self.stdout.write(settlement_text(settlement, terms, self.language))
        if settlement.held:
            self.note(msg("Held for missing input: {parties}.", parties=some(hold.party for hold in settlement.held)))
            sys.exit(SOME_HELD)
