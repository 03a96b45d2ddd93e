from argparse import ArgumentParser
from typing import Any

from dppa.accounts.models import Organisation
from dppa.accounts.organisations import organisation_named
from dppa.accounts.rights import Right
from dppa.accounts.tokens import USUAL_DAYS, add_token
from dppa.commands import DppaCommand


class Command(DppaCommand):
    help = "Creates an organisation's token for the API, and prints it once"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", help="what it is for")
        parser.add_argument("organisation", help="its code, such as EVNSPC")
        parser.add_argument("--kind", choices=Organisation.Kind.values, help="where two organisations share a code")
        parser.add_argument("--scopes", nargs="+", choices=Right.values, default=["read"], help="default: read")
        parser.add_argument("--days", type=int, default=USUAL_DAYS, help="until it expires; default: %(default)s")

    def work(self, **options: Any) -> None:
        organisation = organisation_named(options["organisation"], options["kind"])
        self.stdout.write(add_token(organisation, None, **{key: options[key] for key in ("name", "scopes", "days")}))
