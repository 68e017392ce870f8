import random
import time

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
