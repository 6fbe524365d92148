"""The paper's chromosome (Fig. 2) as a pymoo problem, with its mutation."""

from typing import Any

import numpy as np
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem as Task

from shopwright.model import Plan
from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.shop.kernels import typical_steps
from shopwright.solvers.shop.scheduler import DECLINED, EXCESS, MEASURES, Problem, to_plan
from shopwright.solvers.value.decoding import Individuals, decode

FINE = 1e4
"""In typical steps of every objective, for each typical step past a hard limit."""


class Chromosomes(Task):
    """Two genes an operation: its machine and mode, and then its priority."""

    def __init__(self, problem: Problem, objectives: tuple[str, ...]) -> None:
        operations = problem.shop.operations
        ways = operations["option_to"] - operations["option_from"]
        highest = np.column_stack([ways, np.full(len(ways), len(ways))]).ravel() - 1
        super().__init__(n_var=len(highest), n_obj=len(objectives), xl=0, xu=highest, vtype=int)
        self.flat, self.columns = problem, [problem.column(name) for name in objectives]
        self._schedule = problem.blank()
        self._steps = typical_steps(problem, self._schedule.measures)
        owners = self._schedule.lots["operation"][problem.shop.links]
        self._earlier = [
            (number, np.unique(owners[first:end]))
            for number, (first, end) in enumerate(
                operations[["earlier_from", "earlier_to"]].tolist()
            )
            if first < end
        ]

    def drawn(self, count: int, random: np.random.Generator) -> Array:
        return random.integers(0, self.xu.astype(int) + 1, (count, self.n_var))

    def measured(self, genes: Array) -> Array:
        """A row of measures for each. Of the operations that are ready, the highest is next."""
        waits = np.ascontiguousarray(-genes[:, 1::2].T)
        for number, earlier in self._earlier:
            waits[number] = np.maximum(waits[number], waits[earlier].max(axis=0))
        turns = np.argsort(waits.T, axis=1, kind="stable")
        ways = genes[:, ::2].astype(np.int64)
        individuals = Individuals(ways.ravel(), turns.ravel(), np.zeros(len(genes) * len(MEASURES)))
        decode(self.flat.shop, self._schedule, individuals)
        return individuals.measures.reshape(len(genes), -1)

    def fitness(self, measures: Array) -> Array:
        """pymoo's MOEA/D knows no constraints, so a plan that breaks one is fined."""
        faults = measures[:, EXCESS] / self._steps[EXCESS] + (measures[:, EXCESS] > 0)
        if DECLINED in self.flat.order:
            faults += measures[:, DECLINED] / 10
        return measures[:, self.columns] + FINE * np.outer(faults, self._steps[self.columns])

    def plan(self, genes: Array) -> Plan:
        self.measured(genes[None, :])
        return to_plan(self.flat, self._schedule)

    def _evaluate(self, genes: Array, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = self.fitness(self.measured(genes))


class Redraw(Mutation):
    """The mutation of a value encoding: on average one gene is drawn anew from its domain."""

    def _do(self, problem: Chromosomes, genes: Array, random_state: Any = None, **_: Any) -> Array:
        changed = random_state.random(genes.shape) < 1 / problem.n_var
        return np.where(changed, problem.drawn(len(genes), random_state), genes)
