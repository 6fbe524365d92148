"""The recipes as a tree, in which lists of commands that begin alike share their first steps.

A sequence of steps is a shuffle of the recipes if each step finds a part waiting at its parent.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np

from shopwright.solvers.cells.model import Batch, CellModel
from shopwright.solvers.jit.compiled import Array

ROOT = 0
"""The step of no command, at which every part begins."""


@dataclass(frozen=True, eq=False)
class Steps:
    parent: Array
    event: Array
    """The root has the event after the model's last, which stands for the end of a run."""
    uses: dict[str, Array]
    """By product: how often it takes each step."""

    @classmethod
    def of(cls, model: CellModel) -> "Steps":
        columns = {name: place for place, name in enumerate(model.event_names)}
        numbers = {(-1, len(columns)): ROOT}
        taken: dict[str, list[int]] = {product.name: [] for product in model.products}
        for product in model.products:
            for word in product.recipe:
                step = ROOT
                for command in word:
                    step = numbers.setdefault((step, columns[command]), len(numbers))
                    taken[product.name].append(step)
        parent, event = np.array(list(numbers)).T.copy()
        uses = {name: np.bincount(own, minlength=len(numbers)) for name, own in taken.items()}
        return cls(parent, event, uses)

    def needed(self, batch: Batch) -> Array:
        """How often a batch takes each step."""
        return np.sum([count * self.uses[product] for product, count in batch.items()], axis=0)

    def parts(self, sequence: Array) -> Array:
        """Numbers the part that takes each step of a sequence: the one that has waited longest."""
        waiting: list[deque[int]] = [deque() for _ in self.parent]
        waiting[ROOT].extend(range(np.count_nonzero(self.parent[sequence] == ROOT)))
        parent, parts = self.parent.tolist(), []
        for step in sequence.tolist():
            parts.append(waiting[parent[step]].popleft())
            waiting[step].append(parts[-1])
        return np.array(parts)
