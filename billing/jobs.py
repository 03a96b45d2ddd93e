"""Long work as background tasks. A job's row is the record; the broker only carries its number."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from billing.documents.issuing import approve, refuse_approver
from billing.intake.uploads import confirm_upload
from billing.models import Document, Job, Upload
from billing.runs import compute_run, store_run
from dppa.accounts.models import User
from dppa.celery import app, enqueue
from dppa.language.messages import LANGUAGES, InputError, in_every_language, msg
from dppa.operations.logs import log, logged_with, request_id
from dppa.settlement.periods import Month
from dppa.versions.ledger import sole_writer

STUCK_AFTER = timedelta(minutes=10)
MOST_TRIES = 3
PROGRESS_STEP = 5  # percent


def start_run(month: Month, user: User, *, rules: str, rounding: str) -> Job:
    return _start(user, kind=Job.Kind.RUN, month=month.first_day, rules=rules, rounding=rounding)


def start_issue(month: Month, user: User, *, reviewed: str) -> Job:
    refuse_approver(month, user, reviewed)
    return _start(user, kind=Job.Kind.ISSUE, month=month.first_day, fingerprint=reviewed)


def start_import(upload: Upload, user: User, *, previewed: str) -> Job:
    return _start(user, kind=Job.Kind.IMPORT, upload_id=upload.pk, fingerprint=previewed)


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
    """Does a job of any kind. A broker may deliver it twice: the first to finish stores its work, the other nothing."""
    unfinished = Job.objects.filter(pk=pk, finished=False)
    job = unfinished.first()
    if not job:
        return
    with logged_with(job_id=pk, request_id=job.request_id):
        try:
            _WORK[job.kind](job, unfinished)
        except InputError as error:
            unfinished.update(
                finished=True, error={language: " ".join(error.lines(language)) for language in LANGUAGES}
            )
        job.refresh_from_db()
        log.info("job ended", extra={"fields": {"kind": job.kind, "status": job.status, "run_id": job.run_id}})


def _start(user: User, **wanted: Any) -> Job:
    """Pressing the button twice starts one job."""
    with sole_writer():
        defaults = {"started_by": user, "request_id": request_id()}
        job, created = Job.objects.get_or_create(
            **wanted, organisation=user.member_of, finished=False, defaults=defaults
        )
        if created:
            enqueue(settle_month, job.pk)
    job.refresh_from_db()
    return job


def _run(job: Job, unfinished: QuerySet[Job]) -> None:
    def report(done: int, count: int) -> None:
        if (percent := 100 * done // count) >= job.percent + PROGRESS_STEP:
            job.percent = percent
            unfinished.update(percent=percent, heard_at=timezone.now())

    run, settlement = compute_run(
        job.billing_month, rules=job.rules, rounding=job.rounding, user=job.started_by, progress=report
    )
    with sole_writer():
        if unfinished.exists():
            store_run(run, settlement)
            unfinished.update(finished=True, percent=100, run=run, result={})


def _issue(job: Job, unfinished: QuerySet[Job]) -> None:
    with sole_writer():
        if unfinished.exists():
            documents = approve(job.billing_month, job.started_by, reviewed=job.fingerprint)
            unfinished.update(finished=True, percent=100, result={"documents": len(documents)})


def _import(job: Job, unfinished: QuerySet[Job]) -> None:
    with sole_writer():
        if unfinished.exists():
            upload = Upload.objects.filter(pk=job.upload_id or 0).first()
            if not upload:
                raise InputError(msg("This upload has already been confirmed or discarded."))
            version, _ = confirm_upload(upload, job.started_by, previewed=job.fingerprint)
            unfinished.update(finished=True, percent=100, result={"version": version.number} if version else {})


_WORK: dict[str, Callable[[Job, QuerySet[Job]], None]] = {
    Job.Kind.RUN: _run,
    Job.Kind.ISSUE: _issue,
    Job.Kind.IMPORT: _import,
}
