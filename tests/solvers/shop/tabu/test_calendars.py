"""Calendars in their four forms, against counting minutes one by one."""

from math import inf
from random import Random

import numpy as np
import pytest

from shopwright.solvers.jit.compiled import kernel
from shopwright.solvers.shop.arrays import WINDOW
from shopwright.solvers.shop.tabu.calendars import (
    BACKWARDS,
    FORMS,
    calendars_of,
    finish,
    open_minutes,
)


@kernel
def timed(calendars, calendar, ready, work, pausable):
    end = finish(calendars, calendar, ready, work, pausable)
    return end, open_minutes(calendars, calendar, ready)


@pytest.mark.parametrize("seed", range(5))
def test_work_ends_where_counting_open_minutes_does(seed):
    random = Random(seed)
    edges = [*sorted(random.sample(range(200), 21)), inf]
    windows = list(zip(edges[::2], edges[1::2], strict=True))
    calendars = calendars_of(np.array([(-inf, -inf), *windows], WINDOW))
    minutes = [t for t in range(-60, 300) if t < 0 or any(a <= t < b for a, b in windows)]
    for ready in range(1, 230):
        work = random.randint(1, 25)
        later, earlier = [t for t in minutes if t >= ready], [t for t in minutes if t < ready]
        unbroken = next(t for at, t in enumerate(later) if later[at + work - 1] == t + work - 1)
        so_far, times = len(earlier) - 60, (float(ready), float(work))
        assert timed(calendars, FORMS, *times, True) == (later[work - 1] + 1, so_far)
        assert timed(calendars, FORMS, *times, False)[0] == unbroken + work
        backwards = timed(calendars, FORMS + BACKWARDS, -times[0], times[1], True)
        assert backwards == (-earlier[-work], -so_far)
