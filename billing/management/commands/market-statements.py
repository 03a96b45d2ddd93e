from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from billing.management.market import MarketCommand
from billing.wholesale.bid_sets import configured_market
from billing.wholesale.settling import settle_market
from billing.wholesale.statements import statements
from dppa.language.messages import msg
from dppa.sheets.writing import tables_xlsx


class Command(MarketCommand):
    help = "Settles the wholesale market's plants and buyers, and writes their daily and monthly statements"
    tables = "of market-prices, with fleet, metering and contracts, and perhaps orders, buyers and allocation"

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where the workbooks go")

    def work(self, **options: Any) -> None:
        folder = self.folder(options)
        settled = settle_market(folder, configured_market())
        self.tell(folder.report)
        options["out"].mkdir(parents=True, exist_ok=True)
        for name, tabs in statements(settled):
            (options["out"] / f"{name}.xlsx").write_bytes(tables_xlsx(tabs, self.language))
        self.say(msg("The statements are in {folder}.", folder=options["out"]))
