"""A case in one workbook, as people lay one out."""

import csv

import openpyxl
import pytest

from tests.cases import MILL_TOTAL

SUSPENDED = "party,from,to\nMILL,2025-07-01,2025-07-01\nKILN,2025-07-01,2025-07-01"


@pytest.fixture
def settle(dppa, case, tmp_path):
    def edited(edit, **tables):
        book = openpyxl.Workbook()
        for file in case(**tables).glob("*.csv"):
            sheet = book.create_sheet(file.stem)
            for row in csv.reader(file.read_text("utf-8").splitlines()):
                sheet.append([cell or None for cell in row])
        edit(book)
        book.save(tmp_path / "case.xlsx")
        return dppa("settle", tmp_path / "case.xlsx", "--month", "2025-07", "--json")

    return edited


@pytest.mark.parametrize("cells", ["B2:B3", "C2:C3"])
def test_a_merged_cell_holds_for_each_of_its_rows(settle, cells):
    plain = settle(lambda book: None, suspensions=SUSPENDED.replace("07-01", "06-01"))
    merged = settle(
        lambda book: book["suspensions"].merge_cells(cells), suspensions=SUSPENDED.replace("07-01", "06-01")
    )
    assert merged.json == plain.json
    assert MILL_TOTAL in [bill["total"] for bill in merged.json["bills"]]


@pytest.mark.parametrize(("cell", "words"), [("=C2", "cell C3 has a formula"), ("#REF!", "#REF!")])
def test_an_optional_cell_that_has_no_value_is_not_empty(settle, cell, words):
    assert words in settle(lambda book: book["suspensions"].cell(3, 3, cell), suspensions=SUSPENDED).err


def test_a_hidden_table_is_refused_and_hidden_notes_are_not(settle):
    def hide(name):
        return lambda book: setattr(book[name], "sheet_state", "hidden")

    refused = settle(hide("suspensions"), suspensions=SUSPENDED)
    assert (refused.status, "hidden" in refused.err) == (1, True)
    assert settle(hide("Sheet")).status == 0


@pytest.mark.parametrize("name", ["Tạm dừng T7", "suspension", "suspentions", "old suspensions"])
def test_a_sheet_whose_name_is_nearly_a_tables_is_named(settle, name):
    outcome = settle(lambda book: setattr(book["suspensions"], "title", name), suspensions=SUSPENDED)
    assert f'sheet "{name}": left out' in outcome.err


def test_energy_that_is_merged_or_under_another_unit_is_refused(settle):
    registers = "meter,month,normal,offpeak,peak\nL1,2025-07,5,5,5\nL2,2025-07,5,5,5"
    assert "is merged" in settle(lambda book: book["registers"].merge_cells("C2:C3"), registers=registers).err
    assert "names a unit" in settle(lambda book: None, registers=f"Đơn vị: MWh\n{registers}").err


def test_a_hidden_column_is_not_preferred_to_a_shown_one_of_the_same_meaning(settle):
    def hide(book):
        book["suspensions"].column_dimensions["C"].hidden = True

    rows = "party,from,to,đến ngày\nMILL,2025-07-01,2025-07-01,2025-07-02"
    assert "may hold the same thing" in settle(hide, suspensions=rows).err


def test_words_that_are_merged_over_a_further_column_do_not_leave_it_empty(settle):
    rates = "name,value,source,site\nservice,400,Letter 1,MILL"
    assert "cell D2 is merged" in settle(lambda book: book["rates"].merge_cells("C2:D2"), rates=rates).err
