"""Runs a trial on a worker: on its own cores, with compiling off the clock, and never raising."""

import json
import sys
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from functools import cache, lru_cache
from math import isfinite
from time import monotonic

from numba.core import event
from threadpoolctl import ThreadpoolController

from shopwright.model import ShopwrightError
from shopwright.tasks.campaigns.grid import Campaign
from shopwright.tasks.campaigns.trials import FAILED, Outcome, Trial

NEGLIGIBLE = 0.02
"""The share of a trial's time that loading compiled code may take."""
MOST_TRACE_POINTS = 100

_rehearsed: set[tuple[type[Campaign], object]] = set()


@cache
def _compiler_clock() -> event.TimingListener:
    event.register("numba:compiler_lock", clock := event.TimingListener())
    return clock


def _compiler_seconds() -> float:
    """What this process has spent on compiling kernels, loading them, or waiting for them."""
    clock = _compiler_clock()
    return clock.duration if clock.done else 0.0


@lru_cache(maxsize=1)
def _thread_pools(modules_loaded: int) -> ThreadpoolController:
    """Finding them takes longer than a short trial, and only an import can bring a new one."""
    return ThreadpoolController()


def _on_its_cores(trial: Trial) -> AbstractContextManager[object]:
    return _thread_pools(len(sys.modules)).limit(limits=trial.cores)


def attempt(kind: type[Campaign], trial: Trial) -> Outcome:
    """A trial that had to wait for the compiler after all is run again."""
    if (role := (kind, trial.settings.get("method"))) not in _rehearsed:
        with suppress(Exception), _on_its_cores(trial):  # The trial itself will tell.
            kind.rehearse(trial)
        _rehearsed.add(role)
    with _on_its_cores(trial):
        before = _compiler_seconds()
        outcome = _timed(kind, trial)
        if _compiler_seconds() - before > NEGLIGIBLE * outcome.seconds:
            outcome = _timed(kind, trial)
    return outcome


def _timed(kind: type[Campaign], trial: Trial) -> Outcome:
    began = monotonic()
    try:
        outcome = kind.run(trial)
        json.dumps(outcome.payload)  # What cannot be journalled fails here, and fails alone.
    except ShopwrightError as error:
        outcome = Outcome(FAILED, message=str(error))
    except Exception as error:
        outcome = Outcome(FAILED, message=f"{type(error).__name__}: {error}")
    measures = {name: float(v) for name, v in outcome.measures.items() if isfinite(v)}
    trace = _thinned([(float(at), float(v)) for at, v in outcome.trace if isfinite(v)])
    return replace(outcome, measures=measures, trace=trace, seconds=monotonic() - began)


def _thinned(trace: list[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
    """Evenly spaced points, with the first and the last."""
    if len(trace) <= MOST_TRACE_POINTS:
        return tuple(trace)
    stride = (len(trace) - 1) / (MOST_TRACE_POINTS - 1)
    return tuple(trace[round(place * stride)] for place in range(MOST_TRACE_POINTS))
