from argparse import ArgumentParser
from typing import Any

from dppa.commands import DppaCommand
from dppa.language.messages import InputError, msg
from dppa.versions.ledger import latest_version, withdraw
from dppa.versions.models import Version


class Command(DppaCommand):
    help = "Withdraws a wrong import, so that the values it replaced count again"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("number", type=int, help="as `dppa imports` lists it")
        parser.add_argument("--reason", required=True)

    def work(self, **options: Any) -> None:
        number = options["number"]
        if not 0 < number <= latest_version():
            raise InputError(msg("There is no import {number}. `dppa imports` lists them.", number=number))
        version = Version.objects.get(number=number)
        withdraw(version, None, reason=options["reason"])
        self.say(msg("Import {number} is withdrawn. Run the months that it touched again.", number=number))
        if version.kind == Version.Kind.CASE:
            self.warn(
                [msg("The case's parties, contracts and suspensions stay. Load a corrected case to change them.")]
            )
