"""Runs a trial on a worker: on its own cores, with compiling off the clock, and never raising."""

import json
import tempfile
from contextlib import suppress
from dataclasses import replace
from functools import cache
from math import isfinite
from pathlib import Path
from time import monotonic
from zlib import crc32

from filelock import FileLock
from numba.core import event
from threadpoolctl import threadpool_limits

from shopwright.campaign.grid import Campaign
from shopwright.campaign.trials import FAILED, Outcome, Trial
from shopwright.model import ShopwrightError

NEGLIGIBLE = 0.02
"""The share of a trial's time that loading compiled code may take."""
MOST_TRACE_POINTS = 100

_rehearsed: set[tuple[type[Campaign], object]] = set()


class CompilerTurns(event.TimingListener):
    """Makes the processes of a computer take turns at numba's compiler, and times them.

    numba looks in its cache only once it has its turn, so one compiles and the others load.
    """

    def __init__(self) -> None:
        super().__init__()
        owner = crc32(str(Path("~").expanduser()).encode())
        self._lock = FileLock(Path(tempfile.gettempdir()) / f"shopwright-compiler-{owner}.lock")

    @property
    def seconds(self) -> float:
        return self.duration if self.done else 0.0

    def on_start(self, started: event.Event) -> None:
        super().on_start(started)
        self._lock.acquire()

    def on_end(self, ended: event.Event) -> None:
        self._lock.release()
        super().on_end(ended)


@cache
def _compiler() -> CompilerTurns:
    event.register("numba:compiler_lock", turns := CompilerTurns())
    return turns


def attempt(kind: type[Campaign], trial: Trial) -> Outcome:
    """A trial that had to wait for the compiler after all is run again."""
    compiler = _compiler()
    if (role := (kind, trial.settings.get("method"))) not in _rehearsed:
        with suppress(Exception), threadpool_limits(trial.cores):  # The trial itself will tell.
            kind.rehearse(trial)
        _rehearsed.add(role)
    with threadpool_limits(trial.cores):
        before = compiler.seconds
        outcome = _timed(kind, trial)
        if compiler.seconds - before > NEGLIGIBLE * outcome.seconds:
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
