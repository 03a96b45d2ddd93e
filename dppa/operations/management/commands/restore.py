from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from dppa.commands import DppaCommand, prepare_database
from dppa.language.messages import msg
from dppa.operations.backups import restore


class Command(DppaCommand):
    help = "Restores a backup into an empty database"
    uses_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def work(self, **options: Any) -> None:
        restore(options["file"])
        prepare_database()
        self.say(msg("The backup is restored. Check it with `dppa verify`."))
