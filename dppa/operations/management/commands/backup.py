from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from dppa.commands import DppaCommand
from dppa.language.messages import msg
from dppa.operations.backups import back_up


class Command(DppaCommand):
    help = "Writes the database and the stored files into one zip file, while the service runs"
    uses_database = False  # so that a backup before an upgrade does not itself upgrade

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def work(self, **options: Any) -> None:
        count = back_up(options["file"].absolute())
        self.say(msg("{path} holds the database and {count} stored files.", path=options["file"], count=count))
