from datetime import UTC, date, datetime

import pytest

from contracts.inbox import by_deadline
from contracts.models import Task
from dppa.accounts.models import Mail
from dppa.market.calendar import Calendar, set_day


@pytest.fixture
def on(monkeypatch):
    return lambda *moment: monkeypatch.setattr("dppa.clock.now", lambda: datetime(*moment, tzinfo=UTC))


@pytest.mark.parametrize(
    ("start", "days", "due"),
    [
        (date(2025, 7, 4), 5, date(2025, 7, 11)),
        (date(2025, 1, 23), 5, date(2025, 2, 6)),  # Tết: 27 January to 1 February
        (date(2026, 2, 12), 5, date(2026, 2, 26)),  # Tết: 16 to 20 February
        (date(2025, 4, 25), 4, date(2025, 5, 5)),  # Saturday 26 April is worked; 30 April to 2 May are off
        (date(2024, 12, 30), 2, date(2025, 1, 2)),
    ],
)
def test_working_days(db, start, days, due):
    assert Calendar().after(start, days) == due


def test_a_steps_deadline_crosses_tet_and_follows_the_calendar(world, on):
    on(2026, 2, 11, 17, 30)  # already the 12th in Vietnam
    world.advance("review")
    assert "Deadline: 2026-02-26" in Mail.objects.last().body
    assert by_deadline(Task.objects.all())[0][1] == date(2026, 2, 26)
    set_day(date(2026, 2, 16), world.operator, working=None)
    set_day(date(2026, 2, 14), world.operator, working=True)
    assert by_deadline(Task.objects.all())[0][1] == date(2026, 2, 24)


def test_the_inbox_is_sorted_by_deadline_and_each_task_is_mailed_once(world, on, member):
    on(2025, 7, 1)
    world.advance("signing", site_name="Seven days")
    world.advance("confirming", site_name="Five days")
    page = member("EVNSPC").get("/inbox/").context["page"]
    assert [due for _, due in page] == [date(2025, 7, 8), date(2025, 7, 10)]
    assert Mail.objects.filter(to="evnspc@example.invalid", subject__contains="Five days").count() == 1


def test_only_the_operator_edits_the_calendar(world, member):
    edit = {"day": "2026-03-02", "kind": "off"}
    assert member("EVNSPC").post("/calendar/", edit).status_code == 403
    member("NSMO").post("/calendar/", edit)
    assert not Calendar().is_working(date(2026, 3, 2))
