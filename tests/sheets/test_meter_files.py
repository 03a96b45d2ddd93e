import csv
import io
import shlex
from datetime import datetime, timedelta

import openpyxl
import pytest

from dppa.language.messages import InputError
from dppa.sheets.options import Report
from tests.cases import SHARED, needs_shared, stamps
from tests.sheets.reading import read

INDEX = SHARED / "files" / "index.csv"
LISTED = list(csv.DictReader(INDEX.read_text("utf-8").splitlines())) if INDEX.exists() else [{"file": "absent"}]
H48 = "meter,date,total (kWh)," + ",".join(f"H{n}" for n in range(1, 49))


@needs_shared
@pytest.mark.parametrize("entry", LISTED, ids=lambda entry: entry["file"])
def test_the_reference_files_behave_as_listed(entry, dppa):
    outcome = dppa("read", INDEX.parent / entry["file"], *shlex.split(entry["options"]))
    if entry["expected"]:
        assert (outcome.status, outcome.out) == (0, (INDEX.parent / entry["expected"]).read_text("utf-8"))
        assert "read as" in outcome.err
    else:
        assert (outcome.status, outcome.out) == (1, "")
        assert entry["refusal_names"] in outcome.err


def table(*rows, heading="meter,start,kwh"):
    return "\n".join([heading, *rows])


def values(content, **options):
    return {start[5:]: wh for (_, start), wh in read(content, **options).items()}


def workbook(rows, merge=None, formats=None):
    book, target = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    if merge:
        book.active.merge_cells(merge)
    for cell, style in (formats or {}).items():
        book.active[cell].number_format = style
    book.save(target)
    return target.getvalue()


DOUBTS = [
    (table("M;2025-07-01 00:00;1.104", heading="meter;start;kwh"), "decimal", "comma", {"07-01 00:00": 1_104_000}),
    (table('M,2025-07-01 00:00,"1,104"'), "decimal", "comma", {"07-01 00:00": 1_104}),
    (
        table("M,2025-07-01 10:00,1", "M,2025-07-01 10:30,2", heading="meter,time,kwh"),
        "stamps",
        "end",
        {"07-01 09:30": 1000, "07-01 10:00": 2000},
    ),
    (table("M,7/1/2025 00:00,1", "M,7/3/2025 00:00,2"), "dates", "mdy", {"07-01 00:00": 1000, "07-03 00:00": 2000}),
    (table("2025-07-01 00:00,1", heading="start,kwh"), "meter", "M", {"07-01 00:00": 1000}),
    (table("M,2025-07-01 00:00,1", heading="meter,start,Sản lượng"), "unit", "mw", {"07-01 00:00": 500_000}),
    (
        table("M,2025-07-01 00:00,1,2", heading="meter,start,kWh giao,kWh nhận"),
        "column",
        "kwh nhan",
        {"07-01 00:00": 2000},
    ),
    (
        table("M,2025-07-01 00:00,kWhGiao,1", "M,2025-07-01 00:00,kWhNhan,2", heading="meter,start,kênh,giá trị"),
        "channel",
        "KWHNHAN",
        {"07-01 00:00": 2000},
    ),
    (table("M,2025-07-01,24,2", heading="meter,date,interval,kwh"), "minutes", 30, {"07-01 11:30": 2000}),
    (
        table("M,2025-07-01 00:00,5,80", "M,2025-07-01 00:30,6,80", heading="meter,time,chỉ số kWh,TI×TU"),
        "multiplier",
        80,
        {"07-01 00:00": 80_000},
    ),
]


@pytest.mark.parametrize(("content", "option", "choice", "expected"), DOUBTS, ids=[doubt[1] for doubt in DOUBTS])
def test_a_doubt_is_refused_and_its_option_settles_it(content, option, choice, expected):
    with pytest.raises(InputError, match=f"--{option}"):
        read(content)
    assert values(content, **{option: choice}) == expected


def test_values_that_only_rise_are_not_taken_for_energy():
    content = table(*(f"M,{at},{90_000 + n * n}" for n, at in enumerate(stamps())))
    with pytest.raises(InputError, match="--values registers"):
        read(content)
    assert values(content, values="registers")["07-01 01:00"] == 5000


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            table("M,2025-07-01 00:00,1", "M,2025-07-01 00:00,2"),
            "row 3: meter M has two values for 2025-07-01 00:00 (2 here and 1 in row 2)",
        ),
        (table("M,2025-07-01 00:00,412,5"), 'row 2: "5" is under no heading'),
        (
            table("M;2025-07-01 00:00;1,5", "M;2025-07-01 00:30;1.5", heading="meter;start;kwh"),
            "has a decimal comma, but",
        ),
        (table("M,2025-07-01 00:00,about 5"), 'row 2: "about 5" is not a number'),
        (table("M,2025-07-01 00:00,1", "M,2025-07-32 00:00,1"), 'row 3: "2025-07-32 00:00" is not a date'),
        (table("M,2025-07-01 00:00,1", "M,,1", "M,2025-07-01 01:00,1"), "row 3"),
        (table("M,13/07/2025 00:00,1", "M,07/14/2025 00:00,1"), "one order"),
        (table(*(f"M,{at},1" for at in stamps()), "M,2025-07-01 10:15,1"), "row 50: meter M has 30-minute intervals"),
        (table("M,2025-07-01,1", "M,2025-07-02,1"), "a date but no time"),
        (table('M,2025-07-01 00:00,"1', "M,2025-07-01 00:30,1"), "row 2: a quotation mark"),
        (table("M,2025-07-01,490" + ",10.5" * 48, heading=H48), "add up to 504, but the row's total is 490"),
        (table("M,2025-07-01,", "M,2025-07-02," + ",1" * 47, heading=H48), "row 3: the row has fewer than 48 values"),
        ("", "the file is empty"),
        ("<html><table>", "web page"),
        (b"%PDF-1.7", "not a table"),
        (table("Điểm đo số một,2025-07-01 00:00,1").encode() + b"\xff\n", "damaged"),
    ],
)
def test_a_faulty_file_is_refused_with_its_place_and_cause(content, words):
    with pytest.raises(InputError) as refusal:
        read(content)
    assert str(refusal.value).startswith("file.csv")
    assert words in str(refusal.value)


@pytest.mark.parametrize("cell", ["", "#DIV/0!", "#N/A", "N/A", "-"])
def test_an_empty_or_error_cell_is_missing_and_so_is_its_half_hour(cell):
    rows = [f"M,{at},{cell if n == 1 else 1}" for n, at in enumerate(stamps(4, minutes=15))]
    assert values(table(*rows)) == {"07-01 00:30": 2000}


def test_a_half_hour_is_rounded_once():
    assert values(table(*(f"M,{at},0.0004" for at in stamps(6, minutes=5)))) == {"07-01 00:00": 2}


def test_an_hours_odd_wh_is_not_lost_or_doubled():
    halves = values(table(*(f"M,{at},1.001" for at in stamps(2, minutes=60))))
    assert list(halves.values()) == [501, 500, 501, 500]


def test_a_days_closing_midnight_means_24_00():
    times = [f"{at[:10] if n % 48 != 47 else stamps(96)[n][:10]} {at[11:]}" for n, at in enumerate(stamps(97)[1:])]
    found = values(table(*(f"M,{at},{n % 7}" for n, at in enumerate(times)), heading="meter,time,kwh"))
    assert list(found.items()) == [(at[5:], n % 7 * 1000) for n, at in enumerate(stamps(96))]


def test_a_register_that_goes_backwards_leaves_a_gap_and_a_warning():
    report = Report()
    rows = [f"M,{at},{index}" for at, index in zip(stamps(4), (100, 103, 1, 2), strict=True)]
    assert values(table(*rows, heading="meter,time,Chỉ số (K Wh)"), report=report) == {
        "07-01 00:00": 3000,
        "07-01 01:00": 1000,
    }
    assert "goes backwards after 2025-07-01 00:30" in str(report.warnings[0])


def test_a_total_may_differ_by_the_rounding_of_the_printed_values():
    assert len(read(table("M,2025-07-01,506.3" + ",10.5" * 48, heading=H48))) == 48


def test_excel_times_that_drift_merged_cells_and_padded_codes():
    day = datetime(2025, 7, 1)
    rows = [["meter", "start", "kwh"], *([42, day + timedelta(minutes=30 * n, milliseconds=-n), 1] for n in range(48))]
    found = read(workbook(rows, merge="A2:A49", formats={"A2": "0000"}))
    assert found == {("0042", at): 1000 for at in stamps()}


def test_dates_that_excel_swapped_are_put_back():
    report = Report()
    rows = [["meter", "start", "kwh"], ["M", datetime(2025, 12, 7, 23, 30), 1], ["M", "13/07/2025 00:00", 2]]
    assert values(workbook(rows), report=report) == {"07-12 23:30": 1000, "07-13 00:00": 2000}
    assert "swapped" in str(report.warnings[0])


def test_read_prints_a_code_as_text_for_excel(dppa, tmp_path):
    (tmp_path / "m.csv").write_text(table("=1+1,2025-07-01 00:00,1"))
    assert dppa("read", tmp_path / "m.csv").out == "meter,start,kwh\n'=1+1,2025-07-01 00:00,1.000\n"
