import random
import threading
import time
from functools import partial

import pytest

from sim.waiting import Cores
from sizing.search.workers import Workers


@pytest.mark.parametrize("jobs", [1, 2, 8])
def test_each_task_sees_the_same_answers_whichever_finishes_first(jobs):
    accepted, delays = [], random.Random(jobs)

    def work(seen):
        time.sleep(delays.random() / 500)
        return seen

    Workers(Cores(jobs)).pipeline((len(accepted) for _ in range(12)), work, accepted.append, lag=3)
    assert accepted == [0, 0, 0, *range(1, 10)]


def test_an_error_reaches_the_caller_and_cancels_the_rest():
    workers = Workers(Cores(2))
    with pytest.raises(ZeroDivisionError):
        workers.pipeline(iter(range(-3, 1000)), lambda n: 1 / n, lambda _: None, lag=4)
    assert workers.cores.cancel.is_set()


@pytest.mark.parametrize("jobs", [1, 2, 3, 8])
def test_work_within_work_uses_no_more_cores_than_given_and_returns_them_all(jobs):
    workers, delays, working, most = Workers(Cores(jobs)), random.Random(jobs), [], []

    def work(number):
        working.append(None)
        most.append(len(working))
        time.sleep(delays.random() / 500)
        working.pop()
        return number

    def inner(lag):
        accepted = []
        workers.pipeline(iter(range(10)), work, accepted.append, lag)
        return accepted

    tasks = [partial(inner, lag) for lag in (1, 2, 4, 10, 3)]
    assert workers.each(tasks) == [list(range(10))] * 5
    assert max(most) <= jobs
    # This ends only if every core is free again.
    meeting = partial(threading.Barrier(jobs).wait, timeout=60)
    assert sorted(workers.each([meeting] * jobs)) == list(range(jobs))


def test_a_core_that_waits_for_an_answer_helps_with_it():
    workers, meeting = Workers(Cores(2)), partial(threading.Barrier(2).wait, timeout=60)
    second_drawn, accepted = threading.Event(), []

    def work(number):
        if number:
            return second_drawn.set()
        second_drawn.wait(60)
        return sorted(workers.each([meeting] * 2))

    workers.pipeline(iter(range(3)), work, accepted.append, lag=2)
    assert accepted == [[0, 1], None, None]


def test_an_error_deep_inside_ends_the_work_that_waits_for_a_core():
    workers = Workers(Cores(2))

    def inner(first):
        workers.pipeline(iter(range(first, 1000)), lambda n: 1 / n, lambda _: None, lag=4)

    with pytest.raises(ZeroDivisionError):
        workers.each([partial(inner, first) for first in (1, -300, 2)])


def test_each_task_is_told_of_as_it_ends():
    told = []
    seen = Workers(Cores(1)).each([lambda: told[-1]] * 3, told.append)
    assert (seen, told) == ([0, 1, 2], [0, 1, 2, 3])
