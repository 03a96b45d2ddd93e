"""Each request's id, log line and timing, and the addresses that a monitor asks."""

import os
import re
import time
from collections.abc import Callable, Iterator
from secrets import compare_digest
from uuid import uuid4

from django.conf import settings
from django.db import Error as DatabaseError
from django.http import HttpRequest, HttpResponse, HttpResponseNotFound, JsonResponse
from django.utils.module_loading import import_string
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from dppa.commands import needs_migration
from dppa.operations.logs import log, logged_with

Handler = Callable[[HttpRequest], HttpResponse]
METHODS = ("GET", "HEAD", "POST", "PUT", "DELETE")
_this_process = CollectorRegistry()
SECONDS = Histogram(
    "dppa_request_seconds",
    "Time to answer a request",
    ["route", "method", "status"],
    buckets=(0.025, 0.1, 0.25, 1, 5, 30),
    registry=_this_process,
)


def monitoring_middleware(get_response: Handler) -> Handler:
    """First of all, since a probe names no allowed host, comes without TLS and has no session."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if probe := PROBES.get(request.path):
            return probe(request)
        given = request.headers.get("X-Request-ID", "")
        identity, started = given if re.fullmatch(r"[\w-]{8,64}", given, re.ASCII) else uuid4().hex, time.monotonic()
        with logged_with(request_id=identity):
            response = get_response(request)
            seconds = time.monotonic() - started
            # The route, not the path: an invitation's or a reset's path is a secret.
            route = request.resolver_match.view_name if request.resolver_match else "other"
            labels = {
                "route": route,
                "method": request.method if request.method in METHODS else "other",
                "status": response.status_code,
            }
            SECONDS.labels(**labels).observe(seconds)
            log.info("request", extra={"fields": {**labels, "ms": round(1000 * seconds)}})
        response["X-Request-ID"] = identity
        return response

    return middleware


def health(request: HttpRequest) -> HttpResponse:
    return JsonResponse({"alive": True})


def readiness(request: HttpRequest) -> HttpResponse:
    """A broker or mail server that is down does not count: their work waits, and nothing is lost."""
    try:
        database = "needs `dppa setup`" if needs_migration() else "ok"
    except DatabaseError:
        database = "unreachable"
    found = {"database": database, "files": "ok" if os.access(settings.DPPA_HOME, os.W_OK) else "not writable"}
    return JsonResponse(found, status=200 if set(found.values()) == {"ok"} else 503)


class Gauges(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        for name, meaning, value in import_string(settings.DPPA_GAUGES)():
            yield GaugeMetricFamily(f"dppa_{name}", meaning, value=value)


def metrics(request: HttpRequest) -> HttpResponse:
    token = settings.DPPA_METRICS_TOKEN
    if not token or not compare_digest(request.headers.get("Authorization", "").encode(), f"Bearer {token}".encode()):
        return HttpResponseNotFound()
    registry = CollectorRegistry()
    registry.register(Gauges())
    if os.environ.get("PROMETHEUS_MULTIPROC_DIR"):
        MultiProcessCollector(registry)
    else:
        registry.register(SECONDS)
    return HttpResponse(generate_latest(registry), content_type=CONTENT_TYPE_LATEST)


PROBES = {"/healthz": health, "/readyz": readiness, "/metrics": metrics}
