"""One uneven day, and ways to write it down."""

import io
from datetime import datetime, timedelta
from itertools import accumulate

import openpyxl
import pytest

from dppa.language.messages import InputError
from dppa.sheets.options import Report
from tests.sheets.reading import read

MIDNIGHT = datetime(2026, 3, 17)
STARTS = [MIDNIGHT + timedelta(minutes=30 * n) for n in range(48)]
KWH = [300 + n * n * 37 % 410 for n in range(48)]
COUNTS = list(accumulate(KWH, initial=80_000))


def expected(values=KWH, without=(), meter="M", starts=STARTS):
    rows = enumerate(zip(starts, values, strict=True))
    return {(meter, f"{start:%Y-%m-%d %H:%M}"): kwh * 1000 for n, (start, kwh) in rows if n not in without}


def lines(*rows, separator=","):
    return "\n".join(row if isinstance(row, str) else separator.join(map(str, row)) for row in rows)


def day(headings, *columns, time=lambda start: f"{start:%Y-%m-%d %H:%M}", step=30):
    """A row for each value, led by its time."""
    rows = enumerate(zip(*columns or [KWH], strict=True))
    return lines(headings, *([time(MIDNIGHT + timedelta(minutes=step * n)), *row] for n, row in rows))


def replaced(values, changes):
    return [changes.get(n, value) for n, value in enumerate(values)]


def told(content, **options):
    """What was read, and the warnings."""
    report = Report()
    values = read(content, report=report, **{"meter": "M", **options})
    return values, " ".join(map(str, report.warnings))


def refusal(content, **options):
    with pytest.raises(InputError) as raised:
        read(content, **{"meter": "M", **options})
    return str(raised.value)


def workbook(rows, edit=lambda sheet: None):
    book, target = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(list(row))
    edit(book.active)
    book.save(target)
    return target.getvalue()
