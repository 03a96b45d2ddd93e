"""Runs that the portal starts, as background tasks."""

from datetime import datetime, timedelta

from django.utils import timezone

from billing.models import Document, Job
from billing.runs import compute_run, store_run
from dppa.accounts.models import User
from dppa.celery import app, enqueue
from dppa.language.messages import InputError, in_every_language, msg
from dppa.settlement.periods import Month
from dppa.versions.ledger import sole_writer

STUCK_AFTER = timedelta(minutes=10)
MOST_TRIES = 3
PROGRESS_STEP = 5  # percent


def start_run(month: Month, user: User, *, rules: str, rounding: str) -> Job:
    """Pressing the button twice starts one run."""
    with sole_writer():
        wanted = {"organisation": user.member_of, "month": month.first_day, "rules": rules, "rounding": rounding}
        job, created = Job.objects.get_or_create(**wanted, finished=False, defaults={"started_by": user})
        if created:
            enqueue(settle_month, job.pk)
    return job


def start_year(year: int, user: User) -> list[Job]:
    """Every month of the year that its organisation has issued, under the rules that it was issued under."""
    issued = Document.objects.filter(user.member_of.holds("issuer")).order_by("pk")
    ways = {day: way for day, *way in issued.values_list("month", "run__rules", "run__rounding") if day.year == year}
    if not ways:
        raise InputError(msg("Nothing has been issued for that year."))
    return [start_run(Month.of(day), user, rules=way[0], rounding=way[1]) for day, way in sorted(ways.items())]


def restart_stuck(now: datetime) -> None:
    """Call it inside `sole_writer`."""
    for job in Job.objects.filter(finished=False, heard_at__lt=now - STUCK_AFTER):
        job.tries, job.heard_at = job.tries + 1, now
        if job.tries > MOST_TRIES:
            job.finished, job.error = True, in_every_language(msg("The run failed repeatedly. Tell the administrator."))
        job.save()
        if not job.finished:
            enqueue(settle_month, job.pk)


@app.task
def settle_month(pk: int) -> None:
    """A broker may deliver it twice. Whichever delivery finishes first stores its run, and the other stores nothing."""
    unfinished = Job.objects.filter(pk=pk, finished=False)
    job = unfinished.first()
    if not job:
        return

    def report(done: int, count: int) -> None:
        if (percent := 100 * done // count) >= job.percent + PROGRESS_STEP:
            job.percent = percent
            unfinished.update(percent=percent, heard_at=timezone.now())

    try:
        run, settlement = compute_run(
            Month.of(job.month), rules=job.rules, rounding=job.rounding, user=job.started_by, progress=report
        )
    except InputError as error:
        unfinished.update(finished=True, error=in_every_language(error.problems[0]))
        return
    with sole_writer():
        if unfinished.exists():
            store_run(run, settlement)
            unfinished.update(finished=True, percent=100, run=run)
