"""Between the engine's wall-clock times and the database's aware ones."""

from datetime import date, datetime, timedelta, timezone

from django.utils.timezone import now

VIETNAM = timezone(timedelta(hours=7))


def wall_clock(moment: datetime) -> datetime:
    return moment.astimezone(VIETNAM).replace(tzinfo=None)


def aware(moment: datetime) -> datetime:
    return moment.replace(tzinfo=VIETNAM)


def today() -> date:
    """00:00–07:00 is still yesterday in UTC."""
    return wall_clock(now()).date()
