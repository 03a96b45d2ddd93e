"""Contract quantities that could be lost on the way from a year to its intervals."""

import pytest

from tests.cases import stamps
from tests.wholesale.tables import refusal, rows, table

PLAN = "plant,month,planned_kwh,adjusted_kwh"
EVEN = [f"P,2025-{n:02},5" for n in range(1, 13)]
JULY = stamps(1488)
FLAT = [f"{at},1" for at in JULY]


@pytest.fixture
def monthly(run):
    def command(*moves, plan=EVEN, plants="plant,agreed_kwh\nP,1200", options=()):
        moved = table("plant,from_month,to_month,kwh", *(f"P,{move}" for move in moves))
        return run("contract-quantities", *options, plants=plants, plan=table(PLAN, *plan), moves=moved)

    return command


@pytest.fixture
def spread(run):
    def command(total="F,2025-07,2976", profile=FLAT):
        totals = table("contract,month,kwh,least_kwh,most_kwh", total)
        return run("spread", totals=totals, profile=table("start,value,contract", *profile))

    return command


def quantities(outcome):
    return [float(row[2]) for row in rows(outcome)]


def test_a_plan_of_zeros_cannot_divide_the_year(monthly):
    zeros = [f"P,2025-{n:02},0" for n in range(1, 13)]
    assert "its 1,200 kWh for the year cannot be divided" in refusal(monthly(plan=zeros))
    assert quantities(monthly(plan=[f"{row},100" for row in zeros])) == [100] * 12


def test_an_average_of_zero_is_refused(monthly):
    assert "average_kwh is 0" in refusal(monthly(plants="plant,ratio_percent,average_kwh,a,b\nP,80,0,0.9,1.1"))


def test_every_missing_month_is_named(monthly):
    assert "plan.csv: there is no row for P, 2025-01, 2025-12. Add each" in refusal(monthly(plan=EVEN[1:-1]))


def test_months_written_as_dates_follow_the_chosen_order(monthly):
    plan = [f"P,{n}/1/2025,5" for n in range(1, 13)]
    assert quantities(monthly(plan=plan, options=("--dates", "mdy"))) == [100] * 12


@pytest.mark.parametrize(
    ("moves", "first_three"),
    [
        (["2025-01,2025-02,10", "2025-01,2025-02,10"], [80, 120, 100]),
        (["2025-01,2025-02,10", "2025-01,2025-02,30"], [60, 140, 100]),
        (["2025-01,2025-02,60", "2025-02,2025-03,150"], [40, 10, 250]),
        (["2025-02,2025-03,150", "2025-01,2025-02,60"], [40, 10, 250]),
    ],
)
def test_moves_are_added_up_in_any_order(monthly, moves, first_three):
    outcome = monthly(*moves)
    assert quantities(outcome)[:3] == first_three
    assert ("row 3: an earlier row has the same move" in outcome.err) == (moves[0] == moves[1])


def test_an_adjustment_that_replaces_a_move_is_named(monthly):
    outcome = monthly("2025-01,2025-02,10", plan=["P,2025-01,5,100", *EVEN[1:]])
    assert quantities(outcome)[:2] == [100, 110] and "P for 2025-01 replaces" in outcome.err


@pytest.mark.parametrize(
    ("move", "cause"),
    [
        ("2025-01,2025-02,101", "moves.csv: a net 101 kWh of P moves out of 2025-01, which has only 100 kWh"),
        ("2025-01,2026-01,1", "moves.csv, row 2: 2026-01 is outside the plan of P, 2025-01 to 2025-12"),
    ],
)
def test_an_impossible_move_is_refused_with_its_figures(monthly, move, cause):
    assert cause in refusal(monthly(move))


@pytest.mark.parametrize(
    ("profile", "cause"),
    [
        ([*FLAT, f"{JULY[0]},1,f"], "profile.csv: the totals table has no row for f"),
        ([*FLAT, "2025-07-01 00:15,1"], "row 1490: the time is not that of a 30-minute"),
        ([f"{JULY[0]},", *FLAT[1:]], "row 2: value is empty"),
        ([*FLAT, f"{JULY[0]},2"], "other figures for 2025-07-01 00:00"),
        ([f"{JULY[0]},-1", *FLAT[1:]], "row 2: value is -1"),
    ],
)
def test_no_profile_row_is_passed_over(spread, profile, cause):
    assert cause in refusal(spread(profile=profile))


def test_small_weights_keep_their_proportions(spread):
    profile = [f"{at},{('0.0002', '0.0006')[n % 2]}" for n, at in enumerate(JULY)]
    assert quantities(spread(profile=profile)) == [1, 3] * 744


@pytest.mark.parametrize(
    ("total", "profile", "cause"),
    [
        ("F,2025-07,2976,3,2", FLAT, "row 2: least_kwh cannot be over most_kwh"),
        ("F,2025-07,2976,,1", FLAT, "is 2,976 kWh, but most_kwh of 1 makes 1,488 kWh"),
        ("F,2025-07,5,8", [FLAT[0], *(f"{at},0" for at in JULY[1:])], "is 5 kWh, but least_kwh of 8 makes 8 kWh"),
        ("F,2025-07,2976\nHD 07 Ben Tre,,", FLAT, "row 3: month is empty"),
    ],
)
def test_a_total_that_cannot_be_spread_is_refused(spread, total, profile, cause):
    assert cause in refusal(spread(total, profile))
