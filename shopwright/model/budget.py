"""How long a method may work, and how it tells of its progress. Every solver uses this."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from math import inf
from threading import Event
from time import monotonic

DEFAULT_SECONDS = 10.0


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


@dataclass
class Budget:
    seconds: float = DEFAULT_SECONDS
    """Infinite where only `iterations` limits the work."""
    iterations: int | None = None
    """Where set, no choice of a method may depend on the clock, so that a run repeats exactly."""
    workers: int = field(default_factory=cores)
    seed: int = 0
    listener: Callable[[Update], None] | None = None
    interrupt: Event = field(default_factory=Event)
    """Set, by Ctrl-C for one, to ask for the best plan so far."""
    began: float = field(default_factory=monotonic)
    whole: Budget | None = None
    """The budget of which this is a part."""

    @property
    def elapsed(self) -> float:
        return monotonic() - self.began

    @property
    def left(self) -> float:
        """Seconds that remain."""
        return 0.0 if self.interrupt.is_set() else max(0.0, self.seconds - self.elapsed)

    @property
    def spent(self) -> bool:
        return self.left <= 0

    def part(self, share: float, at_most: float = inf) -> Budget:
        """A budget for one phase: a share of what remains, of `at_most` seconds if it is timed."""
        part = replace(self, seconds=self.left, began=monotonic(), whole=self)
        if self.iterations is None:
            return replace(part, seconds=min(self.left * share, at_most))
        return replace(part, iterations=max(1, round(self.iterations * share)))

    def excuse(self, seconds: float) -> None:
        """Takes time off the clock that went into compiling, which happens only once."""
        self.began += seconds
        if self.whole:
            self.whole.excuse(seconds)

    def tell(
        self, objective: float | None = None, bound: float | None = None, note: str | None = None
    ) -> None:
        if self.listener:
            self.listener(Update(objective, bound, note))
