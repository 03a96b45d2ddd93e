from typing import Any

from billing.management.market import MarketCommand
from billing.wholesale.planning import schedule_rows


class Command(MarketCommand):
    help = "Spreads contracts' monthly totals over a profile, and prints them as a schedule"
    tables = "totals and profile"

    def work(self, **options: Any) -> None:
        folder = self.folder(options)
        self.print_table(folder, ("contract", "start", "kwh"), schedule_rows(folder))
