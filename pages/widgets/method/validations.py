"""Each town's validation, worked out once for all visitors. The app never writes to a town's folder."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any
from weakref import WeakKeyDictionary

from urbanpv_core import Town
from urbanpv_core.features.method import Trial, full_report, kept_report, quick_trial

_trying = threading.Lock()
_trials: WeakKeyDictionary[Town, Trial | None] = WeakKeyDictionary()
# One worker, so that however many towns are asked for, the other visitors keep the rest of the machine.
_worker, _starting = ThreadPoolExecutor(1), threading.Lock()
_reports: WeakKeyDictionary[Town, Future[dict[str, Any]]] = WeakKeyDictionary()


def quick(town: Town) -> Trial | None:
    with _trying:
        if town not in _trials:
            _trials[town] = quick_trial(town)
        return _trials[town]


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
