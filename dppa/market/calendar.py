"""Working days. Vietnam's known holidays fill each year once; after that, the operator's table governs."""

from dataclasses import dataclass, field
from datetime import date

import holidays
from django.db import transaction

from dppa.accounts.audit import audit
from dppa.accounts.models import User
from dppa.market.models import CalendarDay, CalendarYear
from dppa.settlement.periods import ONE_DAY

SATURDAY = 5


@dataclass
class Calendar:
    """Reads each year once, so make a new one for each page or task."""

    _years: dict[int, dict[date, bool]] = field(default_factory=dict)

    def is_working(self, day: date) -> bool:
        if day.year not in self._years:
            self._years[day.year] = {special.day: special.working for special in special_days(day.year)}
        return self._years[day.year].get(day, day.weekday() < SATURDAY)

    def after(self, day: date, working_days: int) -> date:
        """The last day of a period that starts the day after `day`."""
        while working_days:
            day += ONE_DAY
            working_days -= self.is_working(day)
        return day


def special_days(year: int) -> list[CalendarDay]:
    if not CalendarYear.objects.filter(year=year).exists():
        _fill(year)
    return list(CalendarDay.objects.filter(day__year=year).order_by("day"))


@transaction.atomic
def set_day(day: date, by: User, *, working: bool | None, name: str = "") -> None:
    """None makes it an ordinary day again."""
    before = next(
        ({"working": old.working, "name": old.name} for old in special_days(day.year) if old.day == day), None
    )
    CalendarDay.objects.filter(day=day).delete()
    if working is not None:
        CalendarDay.objects.create(day=day, working=working, name=name)
    after = None if working is None else {"working": working, "name": name}
    audit(by, "change calendar", f"day {day}", before=before, after=after)


@transaction.atomic
def _fill(year: int) -> None:
    if CalendarYear.objects.get_or_create(year=year)[1]:
        known = holidays.country_holidays("VN", years=year, language="vi")
        days = {day: CalendarDay(day=day, working=False, name=name) for day, name in known.items()}
        days |= {day: CalendarDay(day=day, working=True, name="Làm bù") for day in known.weekend_workdays}
        CalendarDay.objects.bulk_create(special for day, special in days.items() if day.year == year)
