from argparse import ArgumentParser
from decimal import Decimal
from typing import Any

from billing.management.books import add_issuer_argument, chosen_issuer, day_argument
from billing.money.positions import balances_as_of
from dppa.clock import today
from dppa.commands import DppaCommand
from dppa.language.messages import msg


class Command(DppaCommand):
    help = "Prints what each party owes an issuer, what is overdue, and the interest that is not yet billed"

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_issuer_argument(parser)
        parser.add_argument(
            "--as-of", type=day_argument, metavar="DAY", help="in the past or the future; default: today"
        )
        parser.add_argument("--json", action="store_true")

    def work(self, **options: Any) -> None:
        day = day_argument(str(options["as_of"] or today()))  # A program that calls a command may hand it a text.
        found = balances_as_of(chosen_issuer(options), day)
        if options["json"]:
            self.print_json(found | {"as_of": day.isoformat()})
            return
        for account in found["accounts"]:
            figures = {name: Decimal(account[name]) for name in ("balance", "overdue", "interest")}
            self.say(
                msg(
                    "{name}: {balance}, of which {overdue} is overdue; interest {interest}",
                    name=account["name"],
                    **figures,
                )
            )
        self.say(msg("As of {day}. From unknown payers: {amount} VND.", day=day, amount=Decimal(found["unallocated"])))
