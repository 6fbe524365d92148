"""How long a method may work, how it is stopped, and how it tells of its progress."""

from __future__ import annotations

import os
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from math import inf, isfinite
from threading import Event, current_thread, main_thread

from shopwright.model.errors import BadInput
from shopwright.model.stopwatch import now, since

DEFAULT_SECONDS = 10.0
MOST_WORKERS = 256
REPEATABLE_WORKERS = 2
"""The default under `iterations`, so that the plan does not depend on the computer."""


def cores() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Update:
    """News from a running search. What is unset has not changed."""

    objective: float | None = None
    bound: float | None = None
    note: str | None = None
    settled: bool = False
    """The outcome stands, so that a request to stop should now let the work finish."""


Listener = Callable[[Update], None]


@dataclass
class Budget:
    seconds: float = DEFAULT_SECONDS
    """Infinite where only `iterations` limits the work."""
    iterations: int | None = None
    """Where set, no choice of a method may depend on the clock, so that a run repeats exactly."""
    workers: int = field(default_factory=cores)
    seed: int = 0
    listener: Listener | None = None
    interrupt: Event = field(default_factory=Event)
    """Set, by Ctrl-C for one, to ask for the best plan so far."""
    began: float = field(default_factory=now)
    whole: Budget | None = None
    """The budget of which this is a part."""
    excused: float = 0.0
    """Seconds that `excuse` has taken off the clock."""

    @property
    def elapsed(self) -> float:
        return since(self.began) - self.excused

    @property
    def left(self) -> float:
        """Seconds that remain."""
        return 0.0 if self.interrupt.is_set() else max(0.0, self.seconds - self.elapsed)

    @property
    def spent(self) -> bool:
        return self.left <= 0

    def part(self, share: float, at_most: float = inf) -> Budget:
        """A budget for one phase: a share of what remains, of `at_most` seconds if it is timed."""
        part = replace(self, seconds=self.left, began=now(), whole=self, excused=0.0)
        if self.iterations is None:
            return replace(part, seconds=min(self.left * share, at_most))
        return replace(part, iterations=max(1, round(self.iterations * share)))

    def excuse(self, seconds: float) -> None:
        """Takes time off the clock, for a method's own start-up. Loading kernels is off already."""
        self.excused += seconds
        if self.whole:
            self.whole.excuse(seconds)

    def tell(
        self, objective: float | None = None, bound: float | None = None, note: str | None = None
    ) -> None:
        if self.listener:
            self.listener(Update(objective, bound, note))

    def pass_note(self, update: Update) -> None:
        """A listener for a phase whose figures would mislead."""
        if update.note:
            self.tell(note=update.note)


def make_budget(
    seconds: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
    listener: Listener | None = None,
) -> Budget:
    """A budget that begins now, with the defaults filled in."""
    if seconds is not None and not (isfinite(seconds) and seconds > 0):
        raise BadInput(f"seconds is {seconds}. Give a number above 0.")
    if iterations is not None and iterations < 1:
        raise BadInput(f"iterations is {iterations}. Give a whole number of at least 1.")
    if workers is not None and not 1 <= workers <= MOST_WORKERS:
        raise BadInput(f"workers is {workers}. Give a whole number from 1 to {MOST_WORKERS}.")
    if not 0 <= seed < 2**31:
        raise BadInput(f"seed is {seed}. Give a whole number from 0 to {2**31 - 1}.")
    if seconds is None:
        seconds = DEFAULT_SECONDS if iterations is None else inf
    if workers is None:
        workers = cores() if iterations is None else REPEATABLE_WORKERS
    return Budget(seconds, iterations, workers, seed, listener)


@contextmanager
def interruptible(budget: Budget) -> Iterator[None]:
    """Turns the first Ctrl-C into a request to stop. A second one interrupts as usual."""
    if current_thread() is not main_thread():
        yield
        return

    def stop(*_: object) -> None:
        budget.interrupt.set()
        signal.signal(signal.SIGINT, before)

    before = signal.signal(signal.SIGINT, stop)
    try:
        yield
        if budget.listener:
            budget.listener(Update(settled=True))
    finally:
        signal.signal(signal.SIGINT, before)
