from typing import Any

from billing.management.market import MarketCommand
from billing.wholesale.bid_sets import configured_market
from dppa.language.messages import msg
from dppa.sheets.limits import COMMAND_LIMITS
from dppa.sheets.wholesale import market_files, prices_csv, read_market
from dppa.wholesale.pricing import price_intervals


class Command(MarketCommand):
    help = "Works out spot prices from bids and system data, and prints them as a prices table"
    tables = "bids and system, and perhaps units"
    reader_options = (*MarketCommand.reader_options, "stamps")

    def work(self, **options: Any) -> None:
        market, folder = configured_market(), self.folder(options)
        inputs = read_market(market_files(folder.path), market, folder.options, folder.report, COMMAND_LIMITS)
        intervals = price_intervals(inputs, market)
        self.tell(folder.report)
        self.warn(msg("{place}: {text}", place=one.start, text=flag) for one in intervals for flag in one.flags)
        self.stdout.write(prices_csv(intervals), ending="")
