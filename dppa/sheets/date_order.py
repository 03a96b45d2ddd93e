"""Whether a table writes the day or the month first."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date

from dppa.language.messages import Message, msg
from dppa.sheets.grid import Column, Grid, quoted
from dppa.sheets.options import Options, Report, Undecided
from dppa.sheets.stamps import Stamp

Dated = tuple[Column, Sequence[Stamp | None]]
ORDER_LABELS = {"dmy": msg("day first"), "mdy": msg("month first"), "ymd": msg("year first")}
_YEAR_LAST = ("dmy", "mdy")
_LIKELY_YEARS = range(2018, 2051)


def date_order(
    grid: Grid, columns: Sequence[Dated], options: Options, report: Report, *, series: bool
) -> tuple[str, Message | None]:
    """The order, and why it was chosen where it matters. In a `series`, days follow one another."""
    stamps = [stamp for _, parsed in columns for stamp in parsed if stamp and stamp.has_date]
    if options.dates == "ymd":
        _refuse_misfit(grid, columns, "ymd")
        return "ymd", msg("dates {order}, as you chose", order=ORDER_LABELS["ymd"])
    if not options.dates and _has_year_first(grid, stamps, report, series=series):
        return "ymd", msg("dates {order}, as the unbroken run of days shows", order=ORDER_LABELS["ymd"])
    if all(stamp.day_first == stamp.month_first for stamp in stamps):
        return "dmy", None
    days = {order: {stamp.day(order) for stamp in stamps} for order in _YEAR_LAST}
    possible = [order for order in _YEAR_LAST if None not in days[order]]
    if options.dates or not possible:
        order = options.dates or max(days, key=lambda order: len(days[order]))
        _refuse_misfit(grid, columns, order)
        if series and len(possible) == 2 and _missing_days(days[order]) > min(map(_missing_days, days.values())):
            report.warnings.append(
                grid.place.says(msg("the days would follow one another in the other order. Check it."))
            )
        return order, msg("dates {order}, as you chose", order=ORDER_LABELS[order])
    if len(possible) == 1:
        report.proved("dates", possible[0], grid)
        return possible[0], msg("dates {order}", order=ORDER_LABELS[possible[0]])
    habit, witnesses = report.habit("dates", grid)
    if series and len(days["dmy"]) > 1:
        gaps = {order: _missing_days(days[order]) for order in days}
        if unbroken := [order for order in days if not gaps[order]]:
            report.proved("dates", unbroken[0], grid)
            return unbroken[0], msg("dates {order}, as the unbroken run of days shows", order=ORDER_LABELS[unbroken[0]])
        if gaps["mdy"] < gaps["dmy"] and not habit:
            problem = msg(
                "the dates can be read day first or month first, and either way some days are missing. "
                "Choose the order: --dates dmy or --dates mdy."
            )
            raise Undecided(grid.place.says(problem), option="dates")
    if habit == "mdy" and witnesses == 1 and not series:
        problem = msg(
            "the dates can be read either way, and another table has the month first. "
            "Write them as 2025-07-31, or if these have the month first too, say so: --dates mdy."
        )
        raise Undecided(grid.place.says(problem), option="dates")
    if habit == "mdy":
        return "mdy", msg("dates month first, as in the other tables")
    return "dmy", msg("dates day first, the default (--dates mdy changes it)")


def _has_year_first(grid: Grid, stamps: Sequence[Stamp], report: Report, *, series: bool) -> bool:
    """Where a year has two digits, 26-07-22 is a day of 2026 or of 2022."""
    early = {stamp.day("ymd") for stamp in stamps}
    if None in early or not any(stamp.year_first for stamp in stamps):
        return False
    late = {stamp.day_first or stamp.month_first for stamp in stamps}
    if series and len(early) > 1:
        gaps = min(_missing_days(late), _missing_days({stamp.month_first or stamp.day_first for stamp in stamps}))
        if gaps <= _missing_days(early):
            return False
        if not _missing_days(early):
            return True
    elif not _are_likely(early):
        return False
    elif _are_likely(late):
        problem = msg("the year has two digits, and is taken to come last. If it comes first, say so: --dates ymd.")
        report.warnings.append(grid.place.says(problem))
        return False
    problem = msg(
        "the year has two digits, and may come first or last. Write it in full, or choose: --dates ymd, dmy or mdy."
    )
    raise Undecided(grid.place.says(problem), option="dates")


def _are_likely(days: Collection[date | None]) -> bool:
    return all(day and day.year in _LIKELY_YEARS for day in days)


def mend_swapped(grid: Grid, stamps: Sequence[Stamp | None], report: Report) -> Sequence[Stamp | None]:
    """Excel set to another country's order swaps day and month where it can, and leaves the rest as text."""
    dated = [stamp for stamp in stamps if stamp and stamp.has_date]
    native = {stamp.day_first for stamp in dated if stamp.native and stamp.day_first}
    if not native or any(day.day > 12 for day in native):
        return stamps
    typed = {stamp.day_first or stamp.month_first for stamp in dated if not stamp.native}
    swapped = {day: date(day.year, day.day, day.month) for day in native}
    if _missing_days(typed | set(swapped.values())) >= _missing_days(typed | native):
        return stamps
    if not typed:
        if len(native) > 2:
            problem = msg("the days are a month apart. Check that Excel has not swapped day and month.")
            report.warnings.append(grid.place.says(problem))
        return stamps
    report.warnings.append(
        grid.place.says(msg("Excel had swapped day and month in some dates. They were put back; check them."))
    )
    return [
        replace(stamp, day_first=swapped[stamp.day_first], month_first=swapped[stamp.day_first])
        if stamp and stamp.native and stamp.day_first
        else stamp
        for stamp in stamps
    ]


def _missing_days(days: Collection[date | None]) -> int:
    known = [day for day in days if day]
    return (max(known) - min(known)).days + 1 - len(known)


def _refuse_misfit(grid: Grid, columns: Sequence[Dated], order: str) -> None:
    for column, parsed in columns:
        for code, stamp in enumerate(parsed):
            if stamp and stamp.has_date and not stamp.day(order):
                problem = msg(
                    "{cell} is not a date written {order}. Write all the dates in one order, and check --dates.",
                    cell=quoted(column.cells[code]),
                    order=ORDER_LABELS[order],
                )
                raise grid.error(problem, column.first_with(code))
