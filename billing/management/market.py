"""What the wholesale market's commands share."""

import csv
from argparse import ArgumentParser
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from dppa.commands import DppaCommand
from dppa.sheets.options import CHOICES, Options, Report
from dppa.sheets.small_tables import Folder
from dppa.sheets.writing import inert


class MarketCommand(DppaCommand):
    uses_database = False
    tables = ""
    reader_options: tuple[str, ...] = ("decimal", "dates")

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("folder", type=Path, help=f"with the tables {self.tables}")
        for name in self.reader_options:
            parser.add_argument(f"--{name}", choices=CHOICES[name], help="where the files do not decide")

    def folder(self, options: dict[str, Any]) -> Folder:
        return Folder(options["folder"], Options(**{name: options[name] for name in self.reader_options}), Report())

    def print_table(self, folder: Folder, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Nothing is printed unless all of it can be."""
        lines = [[_cell(value) for value in row] for row in rows]
        self.tell(folder.report)
        csv.writer(self.stdout, lineterminator="\n").writerows([headings, *lines])


def _cell(value: object) -> object:
    return (
        f"{value:%Y-%m-%d %H:%M}" if isinstance(value, datetime) else inert(value) if isinstance(value, str) else value
    )
