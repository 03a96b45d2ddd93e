"""What an operator's monitor should watch."""

from collections.abc import Iterator
from datetime import timedelta

from django.db.models import Min
from django.utils import timezone

from billing.models import Draft, Job
from dppa.accounts.models import Mail


def gauges() -> Iterator[tuple[str, str, float]]:
    now, waiting = timezone.now(), Job.objects.filter(finished=False)
    silent_since = waiting.aggregate(first=Min("heard_at"))["first"] or now
    failed = Job.objects.filter(error__isnull=False, heard_at__gt=now - timedelta(days=1))
    unsent = Mail.objects.filter(sent_at=None)
    yield "jobs_waiting", "Jobs that have not finished", waiting.count()
    yield "job_silence_seconds", "The longest that a waiting job has been silent", (now - silent_since).total_seconds()
    yield "jobs_failed", "Jobs that ended in an error in the last day", failed.count()
    yield "drafts_held", "Current drafts that lack input", Draft.objects.filter(is_current=True, total=None).count()
    yield "mail_waiting", "E-mails that will be tried again", unsent.exclude(next_try=None).count()
    yield "mail_failed", "E-mails that were given up", unsent.filter(next_try=None).count()
