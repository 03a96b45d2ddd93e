from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection

from billing.intake.files import read_file
from billing.intake.importing import import_files
from billing.models import Draft
from billing.runs import run_month
from dppa.settlement.periods import Month
from dppa.sheets.limits import COMMAND_LIMITS
from dppa.sheets.options import Options
from dppa.sheets.sources import SourceFile
from tests.cases import readings

pytestmark = pytest.mark.django_db(transaction=True)


def at_once(*jobs):
    barrier = Barrier(len(jobs))

    def start(job):
        try:
            barrier.wait(10)
            return job()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(start, jobs))


def test_one_file_imported_twice_at_once_is_stored_once(loaded):
    file = read_file("readings", SourceFile("a.csv", readings(L1=1).encode()), Options(), None, COMMAND_LIMITS)
    versions = at_once(*[lambda: import_files("readings", [file], None)[0]] * 2)
    assert sorted(version is None for version in versions) == [False, True]


def test_two_runs_at_once_leave_one_current_draft_each(loaded):
    at_once(*[lambda: run_month(Month(2025, 7), rules="decree-57", rounding="wh")] * 2)
    assert (Draft.objects.count(), Draft.objects.filter(is_current=True).count()) == (12, 6)
