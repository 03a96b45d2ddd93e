"""gunicorn's settings: `gunicorn --config python:dppa.operations.gunicorn`."""

import os
import shutil
import tempfile
from typing import Any

wsgi_app = "dppa.wsgi"
workers = int(os.environ.get("WEB_CONCURRENCY", "2"))
threads = 4
timeout = 120

# Each worker writes its metrics here, so that any of them can answer for all.
_metrics = os.environ["PROMETHEUS_MULTIPROC_DIR"] = tempfile.mkdtemp(prefix="dppa-metrics-")


def on_exit(server: Any) -> None:
    shutil.rmtree(_metrics, ignore_errors=True)
