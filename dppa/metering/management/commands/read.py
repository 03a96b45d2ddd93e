import csv
import io
from argparse import ArgumentParser
from collections.abc import Iterator
from functools import cache
from itertools import compress
from pathlib import Path
from typing import Any

from dppa.commands import DppaCommand, add_reader_arguments, reader_options
from dppa.language.messages import InputError
from dppa.settlement.exact import kwh
from dppa.sheets.meters.readings import Readings, read_meter_files
from dppa.sheets.meters.suggesting import with_working_options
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
        files = files_at(options["file"])
        how = reader_options(options)
        try:
            readings = read_meter_files(files, how, report)
        except InputError as error:
            raise with_working_options(error, files, how) from None
        self.tell(report)
        self.stdout.write("meter,start,kwh")
        for lines in _lines(readings):
            self.stdout.write(lines, ending="")


def _lines(readings: Readings) -> Iterator[str]:
    """A meter's month at a time."""
    starts_of = cache(lambda month: [f"{month.start_of(n):%Y-%m-%d %H:%M}" for n in range(month.intervals)])
    for meter, monthly in sorted(readings.active.items()):
        code = _as_cell(meter)
        for month, series in sorted(monthly.items()):
            starts = compress(starts_of(month), series.present.tolist())
            energies = map(kwh, series.values[series.present].tolist())
            yield "".join(f"{code},{start},{energy:f}\n" for start, energy in zip(starts, energies, strict=True))


def _as_cell(text: str) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow([inert(text)])
    return line.getvalue()
