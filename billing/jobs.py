"""Long work as background tasks. A job's row is the record; the broker only carries its number."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.db.models import F, QuerySet
from django.urls import reverse
from django.utils import timezone

from billing.documents.issuing import approve, refuse_approver
from billing.intake.rate_proposals import api_needs_second_user
from billing.intake.uploads import confirm_upload, propose_upload
from billing.models import Document, Job, Upload
from billing.runs import finish_run, plan_run, settle_part, waiting_parts
from contracts.models import Site
from dppa.accounts.mail import write_to
from dppa.accounts.models import Organisation, User
from dppa.celery import app, enqueue
from dppa.language.messages import LANGUAGES, InputError, in_every_language, msg
from dppa.operations.logs import log, logged_with, request_id
from dppa.settlement.periods import Month
from dppa.versions.ledger import sole_writer

MOST_TRIES = 3  # without progress in between


def start_run(
    month: Month, user: User, *, rules: str, rounding: str, site: Site | None = None, assume_rates: bool = False
) -> Job:
    ways = {"rules": rules, "rounding": rounding, "assume_rates": assume_rates}
    return _start(user, None, kind=Job.Kind.RUN, month=month.first_day, site=site, **ways)


def start_issue(month: Month, user: User, *, reviewed: str, site: Site | None = None) -> Job:
    refuse_approver(month, user, reviewed)
    return _start(user, kind=Job.Kind.ISSUE, month=month.first_day, fingerprint=reviewed, site=site)


def start_import(upload: Upload, user: User, *, previewed: str) -> Job:
    return _start(user, kind=Job.Kind.IMPORT, upload_id=upload.pk, fingerprint=previewed)


def start_year(year: int, user: User, *, issuer: Organisation | None = None) -> list[Job]:
    """Every month of the year that the issuer, by default the user's own, has issued, under the same rules."""
    issuer = issuer or user.member_of
    issued = Document.objects.filter(issuer.holds("issuer")).order_by("pk")
    ways = {day: way for day, *way in issued.values_list("month", "run__rules", "run__rounding") if day.year == year}
    if not ways:
        raise InputError(msg("Nothing has been issued for that year."))
    return [
        _start(user, issuer, kind=Job.Kind.RUN, month=day, rules=rules, rounding=rounding, site=None)
        for day, (rules, rounding) in sorted(ways.items())
    ]


def restart_stuck(now: datetime) -> None:
    """Call it inside `sole_writer`."""
    for job in Job.objects.filter(finished=False, heard_at__lt=now - timedelta(seconds=settings.DPPA_STUCK_SECONDS)):
        stuck = Job.objects.filter(pk=job.pk, finished=False)
        if job.tries < MOST_TRIES:
            stuck.update(heard_at=now, restarts=job.restarts + 1)
            enqueue(settle_month, job.pk)
            continue
        failure = msg("The work failed repeatedly, and changed nothing. Tell the administrator.")
        stuck.update(finished=True, error=in_every_language(failure))
        write_to(job.organisation, failure, path=reverse("job", args=[job.pk]))


@app.task(name="billing.jobs.settle_month")
def settle_month(pk: int) -> None:
    """Does a job of any kind. A broker may deliver it twice: the first to finish stores its work, the other nothing."""
    # A try is counted when a worker takes it up, so a broker that is down for a day fails nothing.
    Job.objects.filter(pk=pk, finished=False).update(tries=F("tries") + 1, heard_at=timezone.now())
    _attempt(pk, lambda job, unfinished: _WORK[job.kind](job, unfinished))


@app.task(name="billing.jobs.settle_run_part")
def settle_run_part(pk: int, part: int) -> None:
    def work(job: Job, unfinished: QuerySet[Job]) -> None:
        settle_part(part)
        _finish_if_whole(job, unfinished)

    _attempt(pk, work)


def _attempt(pk: int, work: Callable[[Job, QuerySet[Job]], None]) -> None:
    unfinished = Job.objects.filter(pk=pk, finished=False)
    job = unfinished.first()
    if not job:
        return
    with logged_with(job_id=pk, request_id=job.request_id, run_id=job.run_id):
        try:
            work(job, unfinished)
        except InputError as error:
            unfinished.update(
                finished=True, error={language: " ".join(error.lines(language)) for language in LANGUAGES}
            )
        job.refresh_from_db()
        log.info("job step", extra={"fields": {"kind": job.kind, "status": job.status, "run_id": job.run_id}})


def _start(user: User, organisation: Organisation | None = None, **wanted: Any) -> Job:
    """Pressing the button twice starts one job."""
    with sole_writer():
        defaults = {"started_by": user, "request_id": request_id()}
        job, created = Job.objects.get_or_create(
            **wanted, organisation=organisation or user.member_of, finished=False, defaults=defaults
        )
        if created:
            enqueue(settle_month, job.pk)
    job.refresh_from_db()
    return job


def _run(job: Job, unfinished: QuerySet[Job]) -> None:
    """Taken up again, it keeps its pinned input and every part that is settled."""
    with sole_writer():
        if unfinished.filter(run=None).exists():
            run = plan_run(
                job.billing_month,
                rules=job.rules,
                rounding=job.rounding,
                user=job.started_by,
                site=job.site,
                organisation=job.organisation,
                assume_rates=job.assume_rates,
            )
            unfinished.update(run=run)
    job.refresh_from_db()
    for part in waiting_parts(job.run) if job.run else ():
        enqueue(settle_run_part, job.pk, part)
    _finish_if_whole(job, unfinished)


def _finish_if_whole(job: Job, unfinished: QuerySet[Job]) -> None:
    """Each part is committed before this, so whichever ends last sees them all."""
    assert job.run
    if waiting := waiting_parts(job.run):
        percent = 100 - 100 * len(waiting) // job.run.parts.count()
        unfinished.filter(percent__lt=percent).update(percent=percent, heard_at=timezone.now(), tries=0)
        return
    with sole_writer():
        if unfinished.exists():
            finish_run(job.run)
            unfinished.update(finished=True, percent=100, result={})


def _issue(job: Job, unfinished: QuerySet[Job]) -> None:
    with sole_writer():
        if unfinished.exists():
            documents = approve(job.billing_month, job.started_by, reviewed=job.fingerprint, site=job.site)
            unfinished.update(finished=True, percent=100, result={"documents": len(documents)})


def _import(job: Job, unfinished: QuerySet[Job]) -> None:
    with sole_writer():
        if unfinished.exists():
            upload = Upload.objects.filter(pk=job.upload_id or 0).first()
            if not upload:
                raise InputError(msg("This upload has already been confirmed or discarded."))
            version = None
            if not (api_needs_second_user() and propose_upload(upload, job.started_by, previewed=job.fingerprint)):
                version, _ = confirm_upload(upload, job.started_by, previewed=job.fingerprint)
            unfinished.update(finished=True, percent=100, result={"version": version.number} if version else {})


_WORK: dict[str, Callable[[Job, QuerySet[Job]], None]] = {
    Job.Kind.RUN: _run,
    Job.Kind.ISSUE: _issue,
    Job.Kind.IMPORT: _import,
}
