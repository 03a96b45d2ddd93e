"""What the wholesale market's commands share."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from billing.wholesale.calculations import Calculation
from billing.wholesale.examples import example_tables
from billing.wholesale.result import Result
from dppa.commands import DppaCommand
from dppa.language.messages import InputError, msg
from dppa.sheets.options import CHOICES, Options, Report
from dppa.sheets.small_tables import Folder, files_named
from dppa.sheets.writing import table_csv


class MarketCommand(DppaCommand):
    uses_database = False
    calculation: Calculation
    reader_options: tuple[str, ...] = ("decimal", "dates")

    def __init_subclass__(cls) -> None:
        cls.help = str(cls.calculation.purpose)

    def add_arguments(self, parser: ArgumentParser) -> None:
        names = (f"{table.name} (optional)" if table.may_be_absent else table.name for table in self.calculation.tables)
        parser.add_argument("folder", type=Path, help=f"with the tables {', '.join(names)}")
        parser.add_argument("--example", action="store_true", help="first makes the folder, with made-up tables")
        for name in self.reader_options:
            parser.add_argument(f"--{name}", choices=CHOICES[name], help="where the files do not decide")

    def work(self, **options: Any) -> None:
        path, tables = options["folder"], self.calculation.tables
        if options["example"]:
            self._write_example(path)
        files = files_named(path, [t.name for t in tables if not t.may_be_absent], [t.name for t in tables])
        folder = Folder(files, Options(**{name: options[name] for name in self.reader_options}), Report())
        try:
            result = self.calculation.run(folder)
        finally:  # How a file was read, or a warning, often explains a refusal.
            self.tell(folder.report)
        self.deliver(result, options)

    def deliver(self, result: Result, options: dict[str, Any]) -> None:
        self.stdout.write(table_csv(result.headings, result.rows), ending="")

    def _write_example(self, path: Path) -> None:
        if path.exists():
            raise InputError(msg("{path} exists already. Name a new folder for the example.", path=path))
        path.mkdir(parents=True)
        for name, content in example_tables(self.calculation).items():
            (path / f"{name}.csv").write_bytes(content)
