import io
import tracemalloc
import zipfile

import openpyxl
import pytest

from dppa.language.messages import InputError
from dppa.sheets.limits import MEGABYTE, UPLOAD_LIMITS, Limits
from tests.cases import readings
from tests.sheets.reading import read


def zipped(content, name="a.csv"):
    target = io.BytesIO()
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(name, content)
    return target.getvalue()


def far_cell(address):
    book, target = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active[address] = "meter", 1
    book.save(target)
    return target.getvalue()


@pytest.mark.parametrize(
    ("make", "limits", "words"),
    [
        (lambda: bytes(2 * MEGABYTE), Limits(file_bytes=MEGABYTE), "over 1 MB"),
        (lambda: zipped(bytes(40 * MEGABYTE)), Limits(unzipped_bytes=30 * MEGABYTE), "unzipped, it is over 30 MB"),
        (lambda: zipped(zipped(zipped("a"), "b.zip"), "c.zip"), UPLOAD_LIMITS, "inside too many"),
        (lambda: b"a,b,c\n" * 3_000_001, UPLOAD_LIMITS, "3,000,000 rows"),
        (lambda: b"a," * 401, UPLOAD_LIMITS, "over 400 columns"),
        (lambda: b"a," * 20_000_000, UPLOAD_LIMITS, "over 400 columns"),
        (lambda: far_cell("XFD2"), UPLOAD_LIMITS, "over 400 columns"),
        (lambda: far_cell("A1048576"), Limits(rows=5000), "5,000 rows"),
        (lambda: readings(M=1) + "\nM,2052-07-01 00:00,1", UPLOAD_LIMITS, "row 50: the dates run from"),
        (lambda: readings(A=1, B=1, C=1), Limits(meter_months=2), "over 2 months of meters"),
    ],
)
def test_past_a_limit_the_refusal_is_clear_and_needs_little_memory(make, limits, words):
    content = make()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=words):
            read(content, limits=limits)
        assert tracemalloc.get_traced_memory()[1] < 20 * MEGABYTE
    finally:
        tracemalloc.stop()
