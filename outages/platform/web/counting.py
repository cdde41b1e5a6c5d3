"""Counts and times requests, for Prometheus."""

import os
from collections.abc import Iterator

from django.http import HttpRequest
from prometheus_client import CollectorRegistry, Counter, Histogram, Metric, multiprocess

_METHODS = ("GET", "HEAD", "POST", "PATCH", "DELETE")
_OWN = CollectorRegistry()
_ANSWERED = Counter(
    "radesk_requests", "Requests answered.", ["route", "method", "status"], registry=_OWN
)
_SECONDS = Histogram(
    "radesk_request_seconds",
    "Time to answer a request.",
    ["kind"],
    buckets=(0.025, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 15, 60),
    registry=_OWN,
)


def count_request(request: HttpRequest, status: int, seconds: float) -> None:
    """By the route's name, since an address may hold a key, and there is no end to them."""
    match = request.resolver_match
    route = match.view_name if match and match.url_name else "other"
    _ANSWERED.labels(route, request.method if request.method in _METHODS else "other", status).inc()
    if route != "other":
        _SECONDS.labels("api" if route.startswith("api:") else "page").observe(seconds)


def request_metrics() -> Iterator[Metric]:
    """Of all the web server's processes, where it has given them a folder to share."""
    if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
        yield from multiprocess.MultiProcessCollector(None).collect()  # type: ignore[no-untyped-call]
    else:
        yield from _OWN.collect()
