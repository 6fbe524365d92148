"""A model file as values: one job on a machine that has several modes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from shopwright.solvers.recipes.expressions import Condition, Expression

CLOCK = "t"
DEFAULT_TOLERANCE = 1e-6
LIMIT_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Mode:
    values: Mapping[str, Expression]
    only_if: Condition | None


@dataclass(frozen=True)
class Switch:
    sources: tuple[str, ...]
    targets: tuple[str, ...]
    time: Expression
    cost: Mapping[str, Expression]
    jump: Mapping[str, Expression]

    def expressions(self) -> Iterator[Expression]:
        yield from (self.time, *self.cost.values(), *self.jump.values())


@dataclass(frozen=True)
class Model:
    name: str
    file: str
    text: str
    max_segments: int
    max_time: float
    min_dwell: float
    start: tuple[str, ...]
    parameters: Mapping[str, float]
    states: Mapping[str, Expression]
    modes: Mapping[str, Mode]
    terms: Mapping[str, Expression]
    dynamics: Mapping[str, Expression]
    """In the order of the states."""
    costs: Mapping[str, Expression]
    switches: tuple[Switch, ...]
    limits: tuple[Condition, ...]
    goal: tuple[Condition, ...]
    tolerance: float
    sweep: Mapping[str, tuple[float, ...]]
    energy_unit: str | None

    @property
    def cost_names(self) -> tuple[str, ...]:
        return ("time", *self.costs)

    def rule(self, source: str, target: str) -> Switch | None:
        """The first rule that matches. None where the switch is forbidden."""
        rules = (r for r in self.switches if source in r.sources and target in r.targets)
        return None if source == target else next(rules, None)

    def running_expressions(self) -> Iterator[Expression]:
        """Those that are evaluated in every mode, apart from the terms."""
        yield from (*self.dynamics.values(), *self.costs.values())
        for condition in (*self.limits, *self.goal):
            yield from (condition.left, condition.right)
