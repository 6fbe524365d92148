"""A machine's front: the ways to do its job that no other beats in every cost."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from shopwright.evaluate import pareto
from shopwright.solvers.recipes.machine import Floats, Machine
from shopwright.solvers.recipes.replay import Trajectory

FORMAT = 1
CORNER_MARGIN = 0.1


@dataclass(frozen=True)
class Point:
    costs: Mapping[str, float]
    """`time` in seconds, switches included, and then each of the model's costs."""
    schedule: tuple[tuple[str, float], ...]
    """Modes and their seconds."""
    course: Trajectory

    def as_json(self) -> dict[str, Any]:
        return {**self.costs, "schedule": [list(segment) for segment in self.schedule]}


@dataclass(frozen=True)
class Front:
    machine: Machine
    method: str
    points: tuple[Point, ...]
    """In order of time. Each has passed its replay."""
    seconds: float = 0.0
    withheld: int = 0
    """How many more were found, and refused by the replay."""

    @property
    def costs(self) -> Floats:
        return np.array([list(point.costs.values()) for point in self.points])

    def well_spread(self, count: int) -> list[Point]:
        """A few points, with the best in each cost among them."""
        return [self.points[row] for row in pareto.well_spread(self.costs, count)]

    def as_json(self) -> list[dict[str, Any]]:
        return [point.as_json() for point in self.points]

    def summary(self) -> dict[str, Any]:
        model = self.machine.model
        return {
            "format": FORMAT,
            "status": "feasible",
            "method": self.method,
            "model": model.name,
            "linear": self.machine.matrices is not None,
            "parameters": dict(self.machine.parameters),
            "objective": ",".join(model.cost_names),
            "measures": {
                name: min(p.costs[name] for p in self.points) for name in model.cost_names
            },
            "points": len(self.points),
            "withheld": self.withheld,
            "seconds": round(self.seconds, 3),
        }


def indicators(fronts: Mapping[str, Sequence[Sequence[float]]]) -> dict[str, dict[str, float]]:
    """Each front beside all of them together. Epsilon is left out where a cost is not above 0.

    The hypervolume is a share of theirs, up to a corner a little past their worst costs.
    """
    every = np.array([point for front in fronts.values() for point in front])
    if not every.size:
        return {}
    best, worst = every[pareto.nondominated(every)], every.max(axis=0)
    width = np.maximum(np.ptp(every, axis=0), 1e-3 * np.abs(worst))
    corner = worst + CORNER_MARGIN * np.where(width > 0, width, 1.0)
    whole, figures = pareto.hypervolume(best, corner), {}
    for name, front in fronts.items():
        if len(front):
            figures[name] = {"hypervolume": pareto.hypervolume(front, corner) / whole}
            figures[name] |= {"epsilon": pareto.epsilon(front, best)} if every.min() > 0 else {}
    return figures
