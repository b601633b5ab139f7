"""The work of adding a town. It runs in a thread of its own, so that a click or a reload does not cut it short."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import NamedTuple

from urbanpv_core import InputError, Town
from urbanpv_core.features.add_town import Quality, input_quality
from urbanpv_core.features.serving import towns

#: A build takes all the cores and much memory.
_one_at_a_time = threading.Lock()


class Added(NamedTuple):
    key: str
    name: str
    quality: Quality


@dataclass
class Job:
    done: float = 0.0
    step: str = "reading"
    warnings: list[str] = field(default_factory=list)
    result: Future[Added] = field(default_factory=Future)

    def progress(self, done: float, step: str) -> None:
        self.done, self.step = done, step


def start(build: Callable[[Job], Town]) -> Job:
    """`build` must save its town at `towns.new_folder`."""
    if not _one_at_a_time.acquire(blocking=False):
        raise InputError.of("add_town.busy")
    job, pool = Job(), ThreadPoolExecutor(1)
    job.result = pool.submit(_run, build, job)
    pool.shutdown(wait=False)
    return job


def _run(build: Callable[[Job], Town], job: Job) -> Added:
    try:
        town = build(job)
        assert town.folder is not None
        job.warnings += town.warnings
        return Added(towns.add(town.folder), town.name, input_quality(town))
    finally:
        _one_at_a_time.release()
