"""A trial, what it works on, and what comes of it."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

FAILED = "failed"
STALLS = "stalls"
"""No method finishes the trial's problem, so its lack of a result flatters none of them."""

Labels = Mapping[str, str]
"""By factor, such as `source`, `method` or `seed`: its level, as people read it."""


def _hash(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:32]


@dataclass(frozen=True, eq=False)
class Data:
    """A problem, which many trials may share. It travels to the workers with them."""

    value: Any
    """Anything that can be pickled, such as a `Plant`."""
    files: Mapping[str, str]
    """All of the value as text, by file name. This is what is hashed, and kept in DVC."""
    simulated: bool = False
    note: str = ""
    """What a reader of the report should know about it."""

    @cached_property
    def digest(self) -> str:
        return _hash(dict(self.files))

    def __reduce__(self) -> tuple[type[Data], tuple[object, ...]]:
        return Data, (self.value, {})  # A worker has no use for the text.


@dataclass(frozen=True, eq=False)
class Trial:
    kind: str
    labels: Labels
    """Its place in the grid, which is no part of its identity."""
    data: Data
    settings: Mapping[str, Any]
    """All else that decides the outcome, with defaults filled in, as JSON can hold it."""

    @cached_property
    def key(self) -> str:
        """Trials of the same content have the same key, in any campaign."""
        return _hash([self.kind, self.data.digest, dict(self.settings)])

    @property
    def cores(self) -> int:
        return int(self.settings.get("workers", 1))


@dataclass(frozen=True)
class Outcome:
    status: str
    """Any word but `FAILED` is an answer, such as `optimal` or `infeasible`, and is kept."""
    measures: Mapping[str, float] = field(default_factory=dict)
    goal: tuple[str, ...] = ()
    """The measures that the trial aimed for, the most important first."""
    trace: tuple[tuple[float, float], ...] = ()
    """Seconds, and the goal's first measure, at each improvement."""
    payload: Any = None
    """Whatever else its kind wants kept: small, and as JSON can hold it."""
    message: str = ""
    seconds: float = 0.0
    """Filled in by the runner, as is `code`."""
    code: str = ""

    @property
    def failed(self) -> bool:
        return self.status == FAILED


@dataclass(frozen=True)
class Entry:
    """A trial with its outcome."""

    trial: Trial
    outcome: Outcome
    mlflow_run: str = ""

    def levels(self, factors: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(self.trial.labels.get(factor, "") for factor in factors)
