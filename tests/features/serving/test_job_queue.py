import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from urbanpv_core.features.serving import Busy, JobQueue


def test_jobs_take_turns_in_order_and_one_too_many_is_told_so():
    queue, done = JobQueue(max_waiting=2), []

    def job(name, waiting):
        with queue.turn(waiting.set):
            done.append(name)

    with ThreadPoolExecutor(3) as pool, queue.turn():
        for name in "ab":
            pool.submit(job, name, waiting := threading.Event())
            assert waiting.wait(60)
        with pytest.raises(Busy):
            pool.submit(job, "c", threading.Event()).result()
        with queue.turn():
            done.append("within the first")
    assert done == ["within the first", "a", "b"]


def test_a_job_that_fails_or_gives_up_frees_its_place():
    queue = JobQueue(max_waiting=1, longest_wait_s=0)

    def job():
        with queue.turn():
            return "done"

    with ThreadPoolExecutor(1) as pool:
        with pytest.raises(Busy), queue.turn():
            pool.submit(job).result()
        assert pool.submit(job).result() == "done"
