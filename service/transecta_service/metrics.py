"""Prometheus metrics: this process's requests, and the jobs and queue that all processes share."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from transecta_models import jobs
from transecta_models.schema import now
from transecta_workers.backend import Backend

_METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")


class Metrics(Collector):
    """The metrics of one app."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._registry = registry = CollectorRegistry()
        self._requests = Counter("transecta_requests", "Requests.", ["method", "route", "status"], registry=registry)
        self._seconds = Histogram("transecta_request_seconds", "Time to answer.", ["route"], registry=registry)
        ProcessCollector(registry=registry)
        registry.register(self)

    def observe(self, method: str, route: str, status: int, seconds: float) -> None:
        """Count a request."""
        self._requests.labels(method if method in _METHODS else "other", route, status).inc()
        self._seconds.labels(route).observe(seconds)

    def text(self) -> bytes:
        """Everything, in the text format."""
        return generate_latest(self._registry)

    def collect(self) -> Iterator[GaugeMetricFamily]:
        """The figures that are read from the database and the queue at each scrape."""
        with self._backend.database.reading() as connection:
            rows = jobs.count_by_status(connection)
        counts = GaugeMetricFamily("transecta_jobs", "Jobs of all workspaces.", labels=["process", "status"])
        for process, status, count, _ in rows:
            counts.add_metric([process, status], count)
        yield counts
        waits = [(now() - oldest).total_seconds() for _, status, _, oldest in rows if status == "accepted"]
        yield GaugeMetricFamily(
            "transecta_longest_wait_seconds", "Age of the oldest job not started.", max(waits, default=0)
        )
        yield GaugeMetricFamily("transecta_store_full", "Whether the disk is full.", not self._backend.room.is_left())
        length = self._backend.queue.length()
        yield GaugeMetricFamily("transecta_queue_up", "Whether the queue can be reached.", length is not None)
        yield GaugeMetricFamily("transecta_queue_messages", "Messages in the queue.", length or 0)
