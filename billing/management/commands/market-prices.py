from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from billing.wholesale.bid_sets import configured_market
from dppa.commands import DppaCommand
from dppa.language.messages import msg
from dppa.sheets.limits import COMMAND_LIMITS
from dppa.sheets.options import CHOICES, Options, Report
from dppa.sheets.wholesale import market_files, prices_csv, read_market
from dppa.wholesale.pricing import price_intervals

READER_OPTIONS = ("decimal", "dates", "stamps")


class Command(DppaCommand):
    help = "Works out spot prices from bids and system data, and prints them as a prices table"
    uses_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("folder", type=Path, help="with the tables bids and system, and perhaps units")
        for name in READER_OPTIONS:
            parser.add_argument(f"--{name}", choices=CHOICES[name], help="where the files do not decide")

    def work(self, **options: Any) -> None:
        market, report = configured_market(), Report()
        chosen = Options(**{name: options[name] for name in READER_OPTIONS})
        inputs = read_market(market_files(options["folder"]), market, chosen, report, COMMAND_LIMITS)
        intervals = price_intervals(inputs, market)
        self.tell(report)
        self.warn(msg("{place}: {text}", place=one.start, text=flag) for one in intervals for flag in one.flags)
        self.stdout.write(prices_csv(intervals), ending="")
