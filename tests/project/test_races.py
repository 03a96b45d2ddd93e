"""Each race has a twin with its guard off, which shows that the test can fail."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from threading import Barrier, BrokenBarrierError

import pytest
from django.db import IntegrityError, connection, transaction

from billing import jobs, runs
from billing.documents import issuing
from billing.intake import importing
from billing.intake.files import read_file
from billing.models import Document, Draft, Job, Receipt
from billing.money import bank_statements
from dppa.settlement.periods import Month
from dppa.sheets.limits import COMMAND_LIMITS
from dppa.sheets.options import Options
from dppa.sheets.sources import SourceFile
from dppa.versions.ledger import latest_version
from dppa.versions.models import Version
from tests.cases import readings
from tests.money.books import bank

pytestmark = pytest.mark.django_db(transaction=True)
JULY, WAYS = Month(2025, 7), {"rules": "decree-57", "rounding": "wh"}
# SQLite lets one writer in at a time, so only PostgreSQL can show what happens without a guard.
either = pytest.mark.parametrize("guarded", [True, pytest.param(False, marks=pytest.mark.postgres)])


def at_once(*jobs):
    def start(job):
        try:
            return job()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(start, jobs))


def twice_at_once(job):
    """Whether both came through without a clash in the database."""
    try:
        at_once(job, job)
    except IntegrityError:
        return False
    return True


@pytest.fixture
def race(loaded, monkeypatch, guarded):
    """Makes both threads meet after a step, if the module's lock lets them. Unguarded, that lock is off."""

    @contextmanager
    def no_lock():
        with transaction.atomic():
            yield latest_version()

    def meet_after(module, owner, name):
        step, barrier = getattr(owner, name), Barrier(2)

        def waiting(*arguments, **options):
            result = step(*arguments, **options)
            with suppress(BrokenBarrierError):
                barrier.wait(0.5 if guarded else 30)
            barrier.abort()
            return result

        monkeypatch.setattr(owner, name, waiting)
        if module and not guarded:
            monkeypatch.setattr(module, "sole_writer", no_lock)

    return meet_after


@either
def test_one_file_imported_twice_at_once_is_stored_once(race, guarded):
    file = read_file("readings", SourceFile("a.csv", readings(L1=1).encode()), Options(), None, COMMAND_LIMITS)
    race(importing, importing, "plan_import")
    assert (
        twice_at_once(lambda: importing.import_files("readings", [file], None)) and Version.objects.count() == 2
    ) == guarded


@either
def test_a_run_asked_for_twice_at_once_is_one_job(race, guarded, member, monkeypatch):
    user = member("EVNSPC").user
    monkeypatch.setattr(jobs, "enqueue", lambda *_: None)
    race(jobs, jobs, "enqueue")
    assert (twice_at_once(lambda: jobs.start_run(JULY, user, **WAYS)) and Job.objects.count() == 1) == guarded


@either
def test_a_part_settled_twice_at_once_is_stored_once(race, guarded, monkeypatch):
    part = runs.waiting_parts(runs.plan_run(JULY, **WAYS, user=None))[-1]
    race(None, runs, "settle")
    if not guarded:
        monkeypatch.setattr(runs, "_claim", lambda *_: True)
    assert (twice_at_once(lambda: runs.settle_part(part)) and Draft.objects.count() == 4) == guarded


@either
def test_two_runs_finished_at_once_leave_one_current_draft_each(race, guarded):
    planned = [runs.plan_run(JULY, **WAYS, user=None) for _ in range(2)]
    for part in (part for run in planned for part in runs.waiting_parts(run)):
        runs.settle_part(part)
    race(runs, type(Draft.objects.all()), "update")
    assert (
        twice_at_once(lambda: runs.finish_run(planned.pop())) and Draft.objects.filter(is_current=True).count() == 6
    ) == guarded


@either
def test_a_month_issued_twice_at_once_is_issued_once(race, guarded):
    runs.run_month(JULY, **WAYS)
    race(issuing, issuing, "review")
    assert twice_at_once(lambda: issuing.issue_month(JULY)) == guarded
    assert Document.objects.count() == 6  # Even unguarded, the database refuses a second original.


@either
def test_one_statement_imported_twice_at_once_is_booked_once(race, guarded, member):
    users = [member("EVNSPC", role).user for role in ("administrator", "preparer")]
    race(bank_statements, bank_statements, "rows_for")
    rows = [("2025-08-20", 500, "?", "")] * 2
    came_through = twice_at_once(lambda: bank(users.pop(), *rows))
    assert (came_through, Receipt.objects.count()) == (guarded, 2)  # Unguarded, the database refuses the second.
