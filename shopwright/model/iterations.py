"""What the steps of other solvers count for inside `auto`, in moves of the local search."""

from dataclasses import replace

from shopwright.model.budget import Budget

CP_SAT = 100
"""A thousandth of a deterministic second."""
NEIGHBOURHOODS = 1000
"""The same in `lns`, which also builds a model for each part."""
RELAXATION = 100
"""A round of the Lagrangian relaxation."""
SAMPLED_MOVE = 10
"""A move that is tried on many scenarios."""
GRACE = 30_000
"""Moves that each solver gets on top. They are over quickly, and a small plant needs them."""


def in_steps_of(moves: int, budget: Budget) -> Budget:
    """The budget for a solver whose own iteration takes about as long as so many moves."""
    if budget.iterations is None:
        return budget
    steps = min(budget.iterations, (GRACE + budget.iterations) // moves)
    return replace(budget, iterations=steps, whole=budget)
