"""What every method is given, and what it returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from shopwright.solvers.cells.loads import Exclusions, Loads
from shopwright.solvers.cells.model import Batch, CellModel
from shopwright.solvers.cells.steps import Steps
from shopwright.solvers.cells.timed_supervisor import TimedSupervisor
from shopwright.solvers.jit.compiled import Array


@dataclass(frozen=True, eq=False)
class Cell:
    """A model made ready for the searches, for any batch."""

    model: CellModel
    timed: TimedSupervisor
    steps: Steps
    exclusions: Exclusions
    scale: int
    """Ticks in one of the model's units of time."""
    exact: bool
    """The whole supervisor, and it has no race: what a search proves of this holds of any run."""

    def commands(self, batch: Batch) -> Array:
        """How often the batch gives each event."""
        return np.bincount(self.steps.event, self.steps.needed(batch), self.timed.events)

    def loads(self, batch: Batch) -> Loads:
        return self.exclusions.loads(self.commands(batch))


@dataclass(frozen=True, eq=False)
class Sequenced:
    """Steps in order, and their makespan in ticks."""

    steps: Array
    makespan: float
    evaluations: int = 0
    part_sets: tuple[dict[str, Any], ...] = ()
    """Where it is a concatenation: each set's products, how often it stands, and its makespan."""
