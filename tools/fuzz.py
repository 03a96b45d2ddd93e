"""Feeds made-up input to the parsers of numbers, times and tables. Any exception but a refusal is a failure."""

import csv
import io
import sys
import time
import traceback
from argparse import ArgumentParser
from collections.abc import Callable
from random import Random

import openpyxl

from dppa.language.messages import LANGUAGES, InputError
from dppa.sheets.bank.statements import read_statements
from dppa.sheets.limits import CALCULATION_LIMITS as LIMITS
from dppa.sheets.meters.readings import read_meter_files
from dppa.sheets.numbers import parse_number
from dppa.sheets.options import CHOICES, Options, Report
from dppa.sheets.prices import read_prices
from dppa.sheets.rates import read_rates
from dppa.sheets.registers import read_registers
from dppa.sheets.schedules import read_schedules
from dppa.sheets.sources import SourceFile, read_grids
from dppa.sheets.stamps import parse_stamp
from dppa.sheets.time_zones import zone_named

_Rows = list[list[str]]
_SIGNS = ".,:-+/eEhTZ()%²٣=# "
_FIGURES = "0|1|7|00|12|24|30|59|99|999|2026|45000|1773680400"
_TOKENS = "pm|ch|to|đến|UTC|GMT|Asia/Tokyo|tháng|Jul|kWh|MW|x1000|N/A|#REF!|Total|status|Missing"
_PIECES = [*_SIGNS, *_FIGURES.split("|"), *_TOKENS.split("|")]
_WORDS = [
    "time",
    "date",
    "end",
    "hour",
    "meter",
    "kwh",
    "Chỉ số (kWh)",
    "fmp",
    "k",
    "Total",
    "Time zone:",
    "Đơn vị: MW",
    "",
]
_TIMES = [f"{n // 2:02}:{n % 2 * 30:02}" for n in range(48)]
_STARTS = [f"17/03/2026 {clock}" for clock in _TIMES[:12]]
_VALUES = [str(900 + n * n % 17) for n in range(48)]
_TABLES: list[_Rows] = [
    [["meter", "time", "kwh", "status"], *(["M", start, "5.5", "OK"] for start in _STARTS), ["Total", "", "66"]],
    [["logged", "A1 (kWh)", "B2 (kWh)", "Total"], *([start, "1", "2", "3"] for start in _STARTS)],
    [["time", "Chỉ số (kWh)", "hsn"], *([start, str(n * n), "40"] for n, start in enumerate(_STARTS))],
    [["date", "interval", "contract", "kwh"], *(["17/03/2026", str(n + 1), "F", "4"] for n in range(12))],
    [["start", "fmp", "k"], *([start, "1000", "1.02"] for start in _STARTS)],
    [["Đơn vị: kWh"], ["17/03/2026", *_TIMES], ["fmp", *_VALUES], ["18/03/2026", *_TIMES], ["k", *["1"] * 48]],
    [["meter", "unit", *_STARTS], ["fmp", "kWh", *_VALUES[:12]], ["k", "kWh", *["1"] * 12]],
    [["meter", "month", "normal", "offpeak", "peak"], ["M", "2026-03", "1", "2", "3"]],
    [["name", "value", "from", "to"], ["service", "400", "01/01/2026", "31/12/2026"]],
    [["date", "credit", "description", "balance"], ["17/03/2026", "500", "a", "500"], ["18/03/2026", "5", "b", "505"]],
]


def _text(random: Random) -> str:
    return "".join(random.choices(_PIECES, k=random.randint(1, 9)))


def _cells(random: Random) -> None:
    text = _text(random)
    parse_number(text, "point"), parse_number(text, "comma"), parse_stamp(text), zone_named(text)


def _changed(rows: _Rows, random: Random) -> _Rows:
    rows = [list(row) for row in rows]
    for _ in range(random.randint(0, 4)):
        row = random.choice(rows[:2] if random.random() < 0.4 else rows)
        place = random.randrange(len(row) or 1)
        cell = random.choice([_text(random), random.choice(_WORDS), random.choice(random.choice(rows) or [""])])
        match random.randrange(6):
            case 0:
                rows.insert(random.randrange(len(rows)), random.choice([[cell], list(row)]))
            case 1:
                rows = [[*own[:place], *own[place + 1 :]] for own in rows]
            case 2:
                rows = [[*own[:place], cell, *own[place:]] for own in rows]
            case 3:
                rows = rows[: random.randint(1, len(rows))] if random.random() < 0.5 else rows[1:] or rows
            case _:
                row[place : place + 1] = [cell]
    return rows


def _as_file(rows: _Rows, random: Random) -> SourceFile:
    if random.random() < 0.9:
        text = io.StringIO()
        csv.writer(text, delimiter=random.choice(",;\t")).writerows(rows)
        return SourceFile("a.csv", text.getvalue().encode())
    book, target = openpyxl.Workbook(), io.BytesIO()
    sheet = book.worksheets[0]
    for row in rows:
        sheet.append([int(cell) if cell.isascii() and cell.isdigit() else cell for cell in row])
    top, left = random.randint(1, 5), random.randint(1, 4)
    sheet.merge_cells(None, top, left, top + random.randrange(3), left + random.randrange(2))
    sheet.column_dimensions[random.choice("ABCDEF")].hidden = True
    book.save(target)
    return SourceFile("a.xlsx", target.getvalue())


def _options(random: Random) -> Options:
    given = {name: random.choice(choices) for name, choices in CHOICES.items() if random.random() < 0.3}
    marks = {
        "time_columns": random.choice(["A", "B", "A,B"]),
        "value_columns": random.choice(["B", "C", "B:D", "B:AW"]),
    }
    mapped = {**marks, "header_row": random.choice([None, 0, 1, 2, 99])} if random.random() < 0.2 else {}
    return Options(meter=random.choice([None, "M"]), **given, **mapped)  # type: ignore[arg-type]


def _tables(random: Random) -> None:
    file = _as_file(_changed(random.choice(_TABLES), random), random)
    options = _options(random)
    readers: list[Callable[[], object]] = [
        lambda: read_meter_files([file], options, Report(), LIMITS),
        lambda: read_prices(read_grids(file, LIMITS), options, Report(), LIMITS),
        lambda: read_schedules(read_grids(file, LIMITS), options, Report(), LIMITS),
        lambda: read_registers(read_grids(file, LIMITS), options, Report()),
        lambda: read_rates(read_grids(file, LIMITS), options, Report()),
        lambda: read_statements(file, options, Report(), LIMITS),
    ]
    for read in readers:
        try:
            read()
        except InputError as error:
            assert all(line.startswith(file.name) for language in LANGUAGES for line in error.lines(language)[:20])


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    failures: dict[str, str] = {}  # by the line that raised
    for target in (_cells, _tables):
        seed, end = options.first_seed, time.monotonic() + options.seconds
        while time.monotonic() < end:
            try:
                target(Random(seed))
            except Exception as error:
                where = str(traceback.extract_tb(error.__traceback__)[-1])
                failures.setdefault(where, f"{target.__name__}, seed {seed}\n{traceback.format_exc(limit=-3)}")
            seed += 1
        print(f"{target.__name__}: {seed - options.first_seed} inputs")
    sys.exit("\n".join(failures.values()) or None)


if __name__ == "__main__":
    main()
