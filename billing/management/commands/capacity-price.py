from typing import Any

from billing.management.market import MarketCommand
from billing.wholesale.bid_sets import configured_market
from billing.wholesale.planning import capacity_rows


class Command(MarketCommand):
    help = "Prints a year's capacity price CAN, from the best new entrant"
    tables = "candidates, simulation and forecast"

    def work(self, **options: Any) -> None:
        folder = self.folder(options)
        self.print_table(folder, ("start", "can"), capacity_rows(folder, configured_market()))
