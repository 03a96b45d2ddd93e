from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from billing.management.market import MarketCommand
from billing.wholesale.calculations import CALCULATIONS
from billing.wholesale.result import Result
from dppa.language.messages import msg
from dppa.sheets.writing import tables_xlsx


class Command(MarketCommand):
    calculation = CALCULATIONS["market-statements"]
    reader_options = (*MarketCommand.reader_options, "stamps")

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where the workbooks go")

    def deliver(self, result: Result, options: dict[str, Any]) -> None:
        options["out"].mkdir(parents=True, exist_ok=True)
        for name, tabs in result.workbooks:
            (options["out"] / f"{name}.xlsx").write_bytes(tables_xlsx(tabs, self.language))
        self.note(msg("The statements are in {folder}.", folder=options["out"]))
        super().deliver(result, options)
