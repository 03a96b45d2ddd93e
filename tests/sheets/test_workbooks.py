"""What a workbook has besides its values: formulas, merges, hidden parts, and other programs' XML."""

import io
import re
import zipfile
from datetime import date, datetime, time, timedelta
from random import Random

import openpyxl
import pytest
import xlsxwriter
import xlwt

from dppa.sheets.cell_formats import formatted
from dppa.sheets.grid import Place, build_grid
from dppa.sheets.limits import COMMAND_LIMITS
from dppa.sheets.sources import SourceFile, read_grids
from tests.cases import seeds
from tests.sheets.days import KWH, STARTS, expected, refusal, told, workbook

ROWS = [["time", "kwh"], *zip(STARTS, KWH, strict=True)]


def with_formulas(results):
    target = io.BytesIO()
    with xlsxwriter.Workbook(target) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["time", "kwh"])
        for n, (start, result) in enumerate(zip(STARTS, results, strict=True), 1):
            sheet.write(n, 0, str(start))
            sheet.write_formula(n, 1, f"=Z{n}*40", None, result)
    return target.getvalue()


def rewritten(content, change):
    target = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()) if "worksheets/" in name else old.read(name))
    return target.getvalue()


def test_formulas_are_read_only_where_they_were_calculated():
    assert "B2 has a formula" in refusal(with_formulas([0] * 48))
    assert told(with_formulas([0, *KWH[1:]]))[0] == expected([0, *KWH[1:]])
    assert "B49 has a formula" in refusal(workbook([*ROWS[:-1], [STARTS[-1], "=B48"]]))


def test_a_total_that_was_never_calculated_does_no_harm():
    assert told(workbook([*ROWS, ["Total", "=SUM(B2:B49)"]])) == (expected(), "")


def test_an_error_is_a_missing_value_but_no_code():
    assert told(workbook([*ROWS[:-1], [STARTS[-1], "#DIV/0!"]]))[0] == expected(without=[47])
    assert "Excel error" in refusal(workbook([["meter", "start", "kwh"], ["#REF!", STARTS[0], 1]]), meter=None)


def test_a_merged_value_is_refused_and_a_merged_code_holds():
    assert "B6 is merged" in refusal(workbook(ROWS, lambda sheet: sheet.merge_cells("B5:B6")))
    rows = [["meter", *ROWS[0]], *(["M", *row] for row in ROWS[1:])]
    assert told(workbook(rows, lambda sheet: sheet.merge_cells("A4:A49")), meter=None)[0] == expected()
    days = [["Ngày", *(f"H{n + 1}" for n in range(48))], [date(2026, 3, 17), *KWH]]
    assert "D2 is merged" in refusal(workbook(days, lambda sheet: sheet.merge_cells("C2:D2")), unit="kwh")


def test_an_old_workbooks_merges_and_hidden_sheets_count_too():
    book, target = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("a")
    for n, (start, kwh) in enumerate(ROWS[:-2]):
        sheet.write(n, 0, str(start))
        sheet.write(n, 1, kwh)
    book.add_sheet("b").visibility = 1
    book.save(target)
    assert 'sheet "b": the sheet is hidden' in told(target.getvalue())[1]
    sheet.write(47, 0, str(STARTS[46]))
    sheet.write(48, 0, str(STARTS[47]))
    sheet.write_merge(47, 48, 1, 1, 500)
    book.save(target := io.BytesIO())
    assert "B49 is merged" in refusal(target.getvalue())


def test_an_old_workbooks_formula_with_no_result_is_not_empty():
    book, target = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("a")
    for n, row in enumerate([("start", "kwh"), (str(STARTS[0]), xlwt.Formula("2*3"))]):
        sheet.write(n, 0, row[0])
        sheet.write(n, 1, row[1])
    book.save(target)
    assert "B2 has a formula" in refusal(target.getvalue())


def test_hidden_rows_are_read_and_a_hidden_column_is_named():
    def hide(sheet):
        sheet.row_dimensions[5].hidden = sheet.column_dimensions["B"].hidden = True

    values, warnings = told(workbook(ROWS, hide))
    assert (values, "hidden, and count like the others: B" in warnings) == (expected(), True)
    corrected = [["time", "kwh", "Corrected (kWh)"], *([start, 1, kwh] for start, kwh in ROWS[1:])]
    assert "--column" in refusal(workbook(corrected, hide))


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(r' r="[A-Z]*[0-9]+"', "", xml),
        lambda xml: re.sub(r'<c (r="\w+")([^>]*?)(/?>)', r"<c\2 \1\3", xml),
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: xml.replace("><", ">\n  <").replace('"', "'"),
        lambda xml: xml.encode("utf-16"),
    ],
    ids=["no references", "other order", "prefixes", "indented", "UTF-16"],
)
def test_other_programs_write_the_same_sheet_otherwise(change):
    assert told(rewritten(workbook(ROWS), change))[0] == expected()


def test_a_sheet_that_is_cut_short_is_refused():
    assert "damaged" in refusal(rewritten(workbook(ROWS), lambda xml: xml[: xml.index('<row r="30"')]))


@pytest.mark.parametrize("seed", seeds(range(60), quick=8))
def test_each_cell_is_what_openpyxl_finds(seed, monkeypatch):
    monkeypatch.setattr("dppa.sheets.xlsx.sheet._BLOCK_BYTES", 2000)
    random, target = Random(seed), io.BytesIO()
    kinds = [
        (lambda: random.uniform(-1e4, 1e4), ["General", "0.00%", "#,##0", '0.0" kWh"']),
        (lambda: random.randrange(500), ["General", "00000"]),
        (lambda: datetime(2026, 1, 1) + timedelta(hours=12 * random.randrange(9)), ["dd/mm/yy", "d/m/yyyy h:mm"]),
        (lambda: time(random.randrange(24), 30), ["hh:mm", "[h]:mm"]),
        (lambda: random.choice(["Điện <&> năng", " a  b ", "<c r=", "0042", True]), ["General"]),
        (lambda: None, ["0.0"]),
    ]
    with xlsxwriter.Workbook(target, {"constant_memory": seed % 2, "date_1904": seed % 3 == 0}) as book:
        sheet = book.add_worksheet()
        for row in sorted(random.sample(range(90), 60)):
            for column in sorted(random.sample(range(30), 6)):
                make, formats = random.choice(kinds)
                sheet.write(row, column, make(), book.add_format({"num_format": random.choice(formats)}))
    theirs = openpyxl.load_workbook(target).active.iter_rows()
    rows = (
        [None if cell.value is None else formatted(cell.value, cell.number_format) for cell in row] for row in theirs
    )
    [ours] = read_grids(SourceFile("a.xlsx", target.getvalue()), COMMAND_LIMITS)
    plain = build_grid(rows, Place("a"), ours.kind, COMMAND_LIMITS)
    assert filled_cells(ours) == filled_cells(plain)


def filled_cells(grid):
    rows = ((number, grid.row(index)) for index, number in enumerate(grid.rows.tolist()))
    return {(number, position): cell for number, row in rows for position, cell in enumerate(row) if cell is not None}
