from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from dppa.commands import DppaCommand
from dppa.language.messages import InputError, msg
from dppa.sheets.blanks import TABLES, blank_workbook


class Command(DppaCommand):
    help = "Writes an empty case workbook to fill in"
    uses_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="such as case.xlsx")

    def work(self, **options: Any) -> None:
        path = options["file"]
        if path.suffix.lower() != ".xlsx":
            raise InputError(msg("{path}: a workbook's name must end in .xlsx.", path=path))
        if path.exists():
            raise InputError(msg("{path} exists, and was left as it is. Choose another name.", path=path))
        path.write_bytes(blank_workbook(list(TABLES), self.language))
        self.say(msg("Wrote {path}. Its last sheet explains each column.", path=path))
