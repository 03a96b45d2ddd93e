"""Background work. With CELERY_BROKER_URL it goes to workers; without, the same tasks run in this process."""

import logging
import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

from celery import Celery
from celery.signals import setup_logging
from django.conf import settings
from django.db import connections, transaction
from kombu.exceptions import OperationalError

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dppa.settings")
# Each task spells out its name. Queued messages carry it, so it must outlast a move to another module.
app = Celery("dppa", include=["billing.jobs", "billing.chores"])
app.config_from_object("django.conf:settings", namespace="CELERY")
_in_process = ThreadPoolExecutor(max_workers=1, thread_name_prefix="task")
log = logging.getLogger("dppa")


@setup_logging.connect
def _log_as_the_portal_does(loglevel: int, **_: Any) -> None:
    logging.getLogger("celery").setLevel(loglevel)


def enqueue(task: Any, *arguments: object) -> None:
    """After the commit, so that the task finds its row. Every task must be safe to repeat."""
    if settings.DPPA_TASKS_AT_ONCE:
        task(*arguments)
    else:
        transaction.on_commit(partial(_hand_over, task, arguments))


def _hand_over(task: Any, arguments: tuple[object, ...]) -> None:
    if not settings.CELERY_BROKER_URL:
        _in_process.submit(_run_here, task, arguments)
        return
    try:
        task.apply_async(arguments)
    except OperationalError:
        log.exception("The broker is down. The chores will queue the task again.")


def _run_here(task: Any, arguments: tuple[object, ...]) -> None:
    try:
        task(*arguments)
    except Exception:
        log.exception("A task failed. The chores will queue it again.")
    finally:
        connections.close_all()
