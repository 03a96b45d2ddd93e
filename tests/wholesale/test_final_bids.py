"""Whole days, the second of closure, and default bids."""

from datetime import datetime

import openpyxl
import pytest

from tests.cases import stamps
from tests.wholesale.tables import refusal, rows, table

OFFERS = "unit,received,start,mw,price"
UNITS = "unit,kind,bid_cap,pmin_mw,declared_mw,release_mw,under_limit_level\nT,thermal,900,50,50"
DAY = stamps(48, "2025-07-02")


def bid(received="2025-07-01 09:00", starts=DAY, unit="T", price=500):
    return [f"{unit},{received},{start},50,{price}" for start in starts]


@pytest.fixture
def final(run):
    def command(offers, units=UNITS, defaults="T,50,300"):
        return run("final-bids", offers=table(OFFERS, *offers), units=units, defaults=table("unit,mw,price", defaults))

    return command


def test_an_interval_that_every_bid_lacks_makes_them_invalid(final):
    outcome = final(bid(starts=DAY[:20] + DAY[21:]))
    assert [row[1:] for row in rows(outcome)] == [[start, "50", "300"] for start in DAY]
    assert "2025-07-02 10:00: it has no bands" in outcome.err


def test_hourly_bids_are_refused(final):
    assert "offers.csv: the rows are hourly" in refusal(final(bid(starts=DAY[::2])))


def test_a_skipped_day_and_a_stray_row_are_named(final):
    outcome = final(bid() + bid(starts=["2025-07-04 00:00"], price=7))
    assert [row[3] for row in rows(outcome)] == ["500"] * 96
    assert "no unit bid for 2025-07-03, which" in outcome.err and "2025-07-04 00:30 (intervals like" in outcome.err


@pytest.mark.parametrize(
    ("received", "price"),
    [
        ("2025-07-01 09:00:40", "500"),
        ("2025-07-01 11:29:59", "500"),
        ("2025-07-01 11:30:00", "500"),
        ("2025-07-01 11:30:01", "300"),
        ("2025-07-01T04:30:10Z", "300"),
        ("20250701113010", "300"),
        ("06/30/2025 09:00:40", "500"),
        ("45839.47916666666", "500"),  # 11:30:00, as an Excel serial
        ("45839.47928240741", "300"),  # 11:30:10
    ],
)
def test_closure_is_to_the_second(final, received, price):
    assert {row[3] for row in rows(final(bid(received)))} == {price}


def test_seconds_decide_which_bid_is_the_last(final):
    assert {row[3] for row in rows(final(bid("2025-07-01 09:00:09", price=1) + bid("2025-07-01 09:00:02")))} == {"1"}


def test_a_date_alone_is_no_time_of_receipt(final):
    assert 'received cannot be "2025-07-01". Enter a date and a time' in refusal(final(bid("2025-07-01")))


@pytest.mark.parametrize(
    ("clock", "said"), [((11, 30, 10), "at 11:30:10, after closure"), ((0, 0, 0), "Enter a date and a time")]
)
def test_excels_own_times_of_receipt(run, tmp_path, clock, said):
    book = openpyxl.Workbook()
    for row in (OFFERS.split(","), *(("T", datetime(2025, 7, 1, *clock), start, 50, 500) for start in DAY)):
        book.active.append(row)
    (tmp_path / "in").mkdir()
    book.save(tmp_path / "in" / "offers.xlsx")
    assert said in run("final-bids", units=UNITS, defaults="unit,mw,price\nT,50,300").err


@pytest.mark.parametrize("under_limit", ["no", "yes"])
@pytest.mark.parametrize(
    ("cap", "release", "bands"),
    [
        ("700.55", 20, [["20", "0"], ["60", "700.5"]]),
        (700, 57, [["57", "0"], ["60", "700"]]),
        (700, 58, [["60", "0"]]),
        (700, "", [["0", "0"], ["60", "700"]]),
    ],
)
def test_a_hydro_default_is_a_valid_bid(final, cap, release, bands, under_limit):
    outcome = final(bid(), units=f"{UNITS}\nH,hydro,{cap},,60,{release},{under_limit}", defaults="H,60,5")
    assert [row[2:] for row in rows(outcome) if row[:2] == ["H", DAY[0]]] == bands
    assert "defaults.csv: the rows of H are not used" in outcome.err
    assert ("H has no release_mw" in outcome.err) == (release == "")


@pytest.mark.parametrize(
    ("defaults", "lack"), [("", "no default bid"), ("T,40,300", "its default is invalid too (rule 3")]
)
def test_a_refusal_gives_the_bids_own_fault(final, defaults, lack):
    said = refusal(final(bid(price=901), defaults=defaults))
    assert "offers.csv: T has no valid bid for 2025-07-02 (2025-07-02 00:00: rule 2" in said and lack in said


def test_an_unknown_unit_is_named_with_the_file_that_has_it(final):
    assert "offers.csv: the units table has no row for t. Add it there, or correct" in refusal(final(bid(unit="t")))
