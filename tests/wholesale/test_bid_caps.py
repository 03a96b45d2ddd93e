"""Figures in the wrong unit, and cells that a bid cap does or does not need."""

import pytest

from tests.wholesale.tables import refusal, rows, table

FUELS = (
    "unit,period,installed_mw,kwh,hours,variable_price,main_price,main_heat_rate,aux_price,aux_heat_rate,other_price"
)
BASE = "A,month,10,5000000,500"  # A load factor of 100%, so the cap is the variable price.
THERMAL = table(FUELS, f"{BASE},800")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (f"{BASE},800,2000,0,,,30", "main_heat_rate cannot be 0"),
        (f"{BASE},,2000000,0.5,,,30", "main_price × main_heat_rate is 1,000,000 VND/kWh"),
        (f"{BASE},,2000,0.0005,,,30", "main_price × main_heat_rate is 1 VND/kWh"),
        (f"{BASE},,2000,0.5,20000,10,30", "aux_price × aux_heat_rate is 200,000 VND/kWh"),
        (f"{BASE},,2000,,,,30", "the cap needs main_heat_rate or variable_price"),
        (f"{BASE},1.25", "variable_price is 1.25, outside"),
        ("A,month,10,5000000,745,800", "hours is 745, outside"),
        ("Uong Bi 2,,,,,", "period is empty"),
    ],
)
def test_a_thermal_row_that_cannot_be_right_is_refused(run, row, cause):
    assert f"thermal.csv, row 2: {cause}" in refusal(run("bid-caps", thermal=table(FUELS, row)))


def test_a_column_that_a_row_needs_is_named(run):
    thermal = table("unit,period,installed_mw,kwh,hours,main_price,main_heat_rate", f"{BASE},2000,0.5")
    assert "needs other_price, but no column has that heading" in refusal(run("bid-caps", thermal=thermal))


def test_unused_fuel_cells_and_remarks_are_named_and_empty_hydro_is_absent(run):
    thermal = table(FUELS, f"{BASE},800,2000,,,,30", "Source: the July plan")
    outcome = run("bid-caps", thermal=thermal, hydro="unit,storage_days,water_value")
    assert rows(outcome) == [["A", "thermal", "800.0", ""]]
    assert "in place of main_price, other_price" in outcome.err and "a remark was left out" in outcome.err


@pytest.mark.parametrize("river", ["", "5000"])
def test_only_reservoirs_need_a_water_value_and_a_rivers_is_not_used(run, river):
    hydro = table("unit,storage_days,water_value", f"RIVER,1,{river}", "WEEK,4,", "LAKE,30,1000")
    assert [row[2] for row in rows(run("bid-caps", thermal=THERMAL, hydro=hydro))[1:]] == ["0.0", "1200.0", "1200.0"]


@pytest.mark.parametrize(("row", "cause"), [("LAKE,8,", "water_value is empty"), ("WEEK,7,", "highest water value")])
def test_a_missing_water_value_is_not_zero(run, row, cause):
    assert cause in refusal(run("bid-caps", thermal=THERMAL, hydro=table("unit,storage_days,water_value", row)))
