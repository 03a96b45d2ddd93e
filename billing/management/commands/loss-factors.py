from argparse import ArgumentParser, ArgumentTypeError
from decimal import Decimal
from typing import Any

from dppa.commands import DppaCommand
from dppa.language.messages import msg
from dppa.settlement.rates import RATE_LABELS, RateName
from dppa.settlement.yearly import loss_factors
from dppa.sheets.numbers import parse_number


def _percent(text: str) -> Decimal:
    number = parse_number(text.removesuffix("%").replace(",", "."), "point")
    if number is None:
        raise ArgumentTypeError(f"{text!r} is not a percentage. Give a number, such as 1.25.")
    return number


class Command(DppaCommand):
    help = "Print the loss factors K_PP that follow from the distribution grid's loss rates."
    uses_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--hv-percent", type=_percent, required=True, help="losses at 110 kV and above")
        parser.add_argument("--mv-percent", type=_percent, required=True, help="losses at 22 to under 110 kV")
        parser.add_argument("--json", action="store_true")

    def work(self, **options: Any) -> None:
        high, medium = loss_factors(options["hv_percent"], options["mv_percent"])
        factors = {RateName.KPP_HV: high, RateName.KPP_MV: medium}
        if options["json"]:
            self.print_json({name.value: str(value) for name, value in factors.items()})
            return
        for name, value in factors.items():
            self.say(msg("{title}: {name}", title=RATE_LABELS[name], name=value))
