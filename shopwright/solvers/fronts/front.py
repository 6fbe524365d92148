"""Checked plans, of which none is better than another on every objective."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from shopwright.evaluate.pareto import Points
from shopwright.model import Plant, Result
from shopwright.model.display import display
from shopwright.model.notes import notes_to_json
from shopwright.model.ranking import signed
from shopwright.solvers.fronts.indicators import Reference, indicators, reference_of

if TYPE_CHECKING:
    from pandas import DataFrame

FRONT_FORMAT = 1


def points_of(results: Iterable[Result]) -> Points:
    """A row a plan and a column an objective, with value negated so that less is better."""
    return np.array(
        [[signed(name, each.measures[name]) for name in each.plant.objectives] for each in results]
    )


@dataclass(frozen=True, repr=False, eq=False)
class Front:
    plans: dict[str, Result]
    """By name, from the best on the first objective to the worst."""
    picked: str
    """The name of the plan that is recommended."""
    status: Literal["optimal", "feasible"]
    """`optimal` only where it is proved that no valid plan beats any of these."""
    method: str
    seconds: float
    bounds: dict[str, float]
    """By objective: a figure that no valid plan can beat."""
    found: int
    """How many undominated plans the method found. `plans` may be a well-spread part of them."""
    history: tuple[tuple[float, Points], ...] = ()
    """Seconds, and the points of the front as it then stood."""

    @property
    def plant(self) -> Plant:
        return self.plans[self.picked].plant

    @cached_property
    def points(self) -> Points:
        return points_of(self.plans.values())

    @cached_property
    def reference(self) -> Reference:
        """Alone, a front is held to the bounds, unless it is proved to be the best there is."""
        own = reference_of([self.points])
        if self.status == "optimal":
            return own
        floors = np.array([signed(name, self.bounds[name]) for name in self.plant.objectives])
        ideal = np.minimum(self.points.min(axis=0), np.where(np.isfinite(floors), floors, np.inf))
        return Reference(own.corner, ideal[None, :])

    def to_frame(self) -> "DataFrame":
        """A row a plan, by name: its measures, and whether it was picked."""
        return display("front_frame", self)

    def summary(self) -> dict[str, Any]:
        """The content of a front's `summary.json`."""
        objectives = self.plant.objectives
        return {
            "format": FRONT_FORMAT,
            "broken": [each.summary() for each in self.plans[self.picked].broken],
            "status": self.status,
            "method": self.method,
            "objective": ",".join(objectives),
            "seconds": round(self.seconds, 3),
            "found": self.found,
            "picked": self.picked,
            "bounds": self.bounds,
            "indicators": indicators(self.points, self.reference),
            "reference_point": self.reference.spelt(objectives),
            "unpriced": self.plans[self.picked].unpriced,
            "notes": notes_to_json(self.plant.notes),
            "plans": [
                {"plan": name, "measures": each.measures, "value_forgone": each.forgone}
                for name, each in self.plans.items()
            ],
        }

    def _repr_html_(self) -> str:
        return display("front_html", self)

    def __repr__(self) -> str:
        return f"Front({self.status}, {len(self.plans)} plans for {self.plant.objectives})"
