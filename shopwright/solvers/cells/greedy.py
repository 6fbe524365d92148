"""The paper's baseline: always a command that can be given soonest, drawn at random among them."""

from dataclasses import replace
from math import inf

import numpy as np

from shopwright.model import Budget
from shopwright.solvers.cells.labels import Layer
from shopwright.solvers.cells.model import Batch
from shopwright.solvers.cells.problem import Cell, Sequenced
from shopwright.solvers.cells.sweep import sweep
from shopwright.solvers.jit.compiled import Array

MOST_TRIES = 50


def solve(cell: Cell, batch: Batch, budget: Budget) -> Sequenced | None:
    """One run, which is never cut short. Only a dead end makes it draw another."""
    random = np.random.default_rng(budget.seed)

    def soonest(layer: Layer, labels: Array) -> Array:
        return layer.clocks[labels * cell.timed.clocks] + random.random(len(labels))

    for tries in range(1, MOST_TRIES + 1):
        found, _ = sweep(cell, batch, 1, Budget(inf), rank=soonest)
        if found or budget.spent:
            return found and replace(found, evaluations=tries)
    return None
