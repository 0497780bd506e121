"""Health, metrics, and a log line for each request."""

import logging
import os
import re
import secrets
import time
from collections.abc import Iterator

import prometheus_client as prometheus
from apiflask import APIBlueprint
from cain.web import _schemas as schemas
from cain.web._access import needs
from flask import Flask, Response, g, jsonify, request
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from cain._service.logs import request_id
from cain._store import jobs, results, store, tokens

routes = APIBlueprint("status", __name__)
_OWN = prometheus.CollectorRegistry()
_REQUESTS = prometheus.Counter("cain_requests", "Requests answered.", ("route", "method", "status"), registry=_OWN)
_SECONDS = prometheus.Histogram("cain_request_seconds", "Time until the answer begins.", ("route",), registry=_OWN)
_RESULTS = prometheus.Counter("cain_results", "Results sent, by whether they were at hand.", ("cache",), registry=_OWN)


class _Stored(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        states = GaugeMetricFamily("cain_jobs", "Jobs on record.", labels=["state"])
        for state, count in jobs.counts().items():
            states.add_metric([state], count)
        yield states
        yield GaugeMetricFamily("cain_cache_bytes", "Size of the cached results.", results.total_bytes())


@routes.get("/healthz")
@needs("none")
@schemas.answers(routes, {200: schemas.json("The service and its database answer.", schemas.Health)})
def check_health() -> Response:
    """Check that the service is up."""
    tokens.listed()
    return jsonify(status="ok")


@routes.get("/readyz")
@needs("none")
@schemas.answers(routes, {200: schemas.json("The database and the store answer.", schemas.Health)})
def check_readiness() -> Response:
    """Check that this node can serve. Jobs wait for a broker that is away, so that does not count."""
    tokens.listed()
    store().blobs.check()
    return jsonify(status="ok")


@routes.get("/metrics")
@needs("read")
@schemas.answers(routes, {200: {"description": "Prometheus text.", "content": {"text/plain": {}}}})
def show_metrics() -> Response:
    """Read the metrics of all server processes."""
    gathered = prometheus.CollectorRegistry()
    gathered.register(_Stored())
    gathered.register(MultiProcessCollector(None) if "PROMETHEUS_MULTIPROC_DIR" in os.environ else _OWN)  # type: ignore[no-untyped-call]
    return Response(prometheus.generate_latest(gathered), content_type=prometheus.CONTENT_TYPE_LATEST)


def count_result(response: Response, cached: bool) -> Response:
    _RESULTS.labels("hit" if cached else "miss").inc()
    response.headers["Cache-Status"] = "CAIN; hit" if cached else "CAIN; fwd=miss"
    return response


def count_shed() -> None:
    _REQUESTS.labels("shed", "GET", 503).inc()


def _begin() -> None:
    given = request.headers.get("X-Request-ID", "")
    request_id.set(given if re.fullmatch(r"[\w.-]{1,64}", given, re.ASCII) else secrets.token_hex(8))
    g.began = time.perf_counter()


def _end(response: Response) -> Response:
    seconds, route = time.perf_counter() - g.began, request.url_rule.rule if request.url_rule else "unknown"
    _REQUESTS.labels(route, request.method if request.url_rule else "any", response.status_code).inc()
    _SECONDS.labels(route).observe(seconds)
    response.headers["X-Request-ID"] = request_id.get() or ""
    # Without the query, which may hold a signature.
    line = {
        "method": request.method,
        "path": request.path,
        "status": response.status_code,
        "seconds": round(seconds, 4),
    }
    logging.getLogger("cain").info("request", extra={"fields": line})
    return response


def install(app: Flask) -> None:
    app.before_request(_begin)
    app.after_request(_end)
