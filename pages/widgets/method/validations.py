"""Each town's validation, worked out once for all visitors. The app never writes to a town's folder."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import Any

from urbanpv_core import Town
from urbanpv_core.features.method import Trial, full_report, kept_report, quick_trial

_quick_trial, _trying = cache(quick_trial), threading.Lock()
# One worker, so that however many towns are asked for, the other visitors keep the rest of the machine.
_worker, _starting = ThreadPoolExecutor(1), threading.Lock()
_reports: dict[Town, Future[dict[str, Any]]] = {}


def quick(town: Town) -> Trial | None:
    with _trying:
        return _quick_trial(town)


def start(town: Town) -> None:
    """Begin the full report, unless it is under way or done. One that failed is tried again."""
    with _starting:
        if not running(town) and finished(town) is None:
            _reports[town] = _worker.submit(full_report, town)


def running(town: Town) -> bool:
    return town in _reports and not _reports[town].done()


def finished(town: Town) -> dict[str, Any] | None:
    job = _reports.get(town)
    return job.result() if job and job.done() and not job.exception() else kept_report(town)
