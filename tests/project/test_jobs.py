import os
import subprocess
import sys
from datetime import timedelta
from uuid import uuid4

import pytest
from celery import Celery
from django.db import connection
from django.utils import timezone

from billing import jobs
from billing.chores import do_chores
from billing.models import Document, Draft, Job, Run
from dppa.settlement.periods import Month
from tests.cases import MILL_TOTAL, ROOT
from tools.installation import eventually

BROKERS = {"redis": "redis://127.0.0.1:6379/0", "rabbitmq": "amqp://guest:guest@127.0.0.1:5672//"}


@pytest.fixture
def queued(loaded, member, monkeypatch):
    """A job whose task has not been delivered."""
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "enqueue", lambda *_: None)
        started = [
            jobs.start_run(Month(2025, 7), member("EVNSPC").user, rules="decree-57", rounding="wh") for _ in range(2)
        ]
    assert started[0] == started[1]
    return started[0]


def test_the_page_shows_progress_and_a_lost_task_is_started_again(queued, member):
    url = f"/runs/jobs/{queued.pk}/"
    assert "<progress" in member("EVNSPC").get(url).text
    do_chores(timezone.now() + timedelta(minutes=11))
    assert f"{MILL_TOTAL:,}" in member("EVNSPC").get(url, follow=True).text


@pytest.mark.django_db(transaction=True)
def test_with_no_broker_the_task_runs_beside_the_page(loaded, member, settings):
    settings.DPPA_TASKS_AT_ONCE = False
    member("EVNSPC").post("/runs/", {"month": "2025-07"})
    assert eventually(Job.objects.filter(finished=True).exists)
    assert Draft.objects.get(party="MILL").total == MILL_TOTAL


@pytest.mark.postgres
@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("broker", BROKERS)
def test_a_task_delivered_twice_to_real_workers_leaves_one_run_and_one_document(queued, dppa, broker, tmp_path):
    database, queue = connection.settings_dict, f"dppa-test-{uuid4()}"
    environment = {
        **os.environ,
        "DJANGO_SETTINGS_MODULE": "dppa.settings",
        "DPPA_HOME": str(tmp_path),
        "DPPA_QUEUE": queue,
        "CELERY_BROKER_URL": BROKERS[broker],
        "DATABASE_URL": "postgres://{USER}:{PASSWORD}@{HOST}:{PORT}/{NAME}".format(**database),
    }
    command = [sys.executable, "-m", "celery", "-A", "dppa", "worker", "-c", "2", "-l", "INFO"]
    quiet = ["--without-mingle", "--without-gossip", "--without-heartbeat"]
    log = tmp_path / "worker.log"
    with Celery(broker=BROKERS[broker], set_as_current=False) as sender, log.open("w") as output:
        for _ in range(2):
            sender.send_task("billing.jobs.settle_month", [queued.pk], queue=queue)
        with subprocess.Popen([*command, *quiet], env=environment, cwd=ROOT, stdout=output, stderr=output) as worker:
            try:
                assert eventually(lambda: log.read_text().count("settle_month[") >= 4 and Job.objects.get().finished), (
                    log.read_text()
                )
            finally:
                worker.terminate()
        with sender.connection_for_write() as channel:
            channel.default_channel.queue_delete(queue)
    dppa("issue", "--month", "2025-07")
    assert (Run.objects.count(), list(Document.objects.filter(kind="bill").values_list("sequence", "total"))) == (
        1,
        [(1, MILL_TOTAL)],
    )
