import csv
from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from dppa.commands import DppaCommand, add_reader_arguments, reader_options
from dppa.settlement.exact import kwh
from dppa.sheets.meters.readings import Readings, read_meter_files
from dppa.sheets.options import Report
from dppa.sheets.sources import files_at
from dppa.sheets.writing import inert


class Command(DppaCommand):
    help = "Prints a meter file as meter,start,kwh, and says how it was read"
    uses_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a CSV, TSV, xlsx, xls or zip file, or a folder of them")
        add_reader_arguments(parser)

    def work(self, **options: Any) -> None:
        report = Report()
        readings = read_meter_files(files_at(options["file"]), reader_options(options), report)
        self.tell(report)
        writer = csv.writer(self.stdout, lineterminator="\n")
        writer.writerow(("meter", "start", "kwh"))
        writer.writerows(_rows(readings))


def _rows(readings: Readings) -> Iterator[tuple[str, str, str]]:
    for meter, monthly in sorted(readings.active.items()):
        for month, series in sorted(monthly.items()):
            for index in np.flatnonzero(series.present).tolist():
                yield inert(meter), f"{month.start_of(index):%Y-%m-%d %H:%M}", f"{kwh(series.values[index]):f}"
