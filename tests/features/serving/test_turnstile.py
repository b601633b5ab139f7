import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from urbanpv_core.features.serving import Busy, Turnstile


def test_jobs_take_turns_in_order_and_one_too_many_is_told_so():
    turnstile, done = Turnstile(most_waiting=2), []

    def job(name, waiting):
        with turnstile.turn(waiting.set):
            done.append(name)

    with ThreadPoolExecutor(3) as pool, turnstile.turn():
        for name in "ab":
            pool.submit(job, name, waiting := threading.Event())
            assert waiting.wait(60)
        with pytest.raises(Busy):
            pool.submit(job, "c", threading.Event()).result()
        with turnstile.turn():
            done.append("within the first")
    assert done == ["within the first", "a", "b"]


def test_a_job_that_fails_or_gives_up_frees_its_place():
    turnstile = Turnstile(most_waiting=1, longest_wait_s=0)

    def job():
        with turnstile.turn():
            return "done"

    with ThreadPoolExecutor(1) as pool:
        with pytest.raises(Busy), turnstile.turn():
            pool.submit(job).result()
        assert pool.submit(job).result() == "done"
