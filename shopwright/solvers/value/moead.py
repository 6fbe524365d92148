"""The value paper's MOEA/D: its standard variant, or where orders are optional its selection."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.util.reference_direction import das_dennis

from shopwright.evaluate.pareto import nondominated
from shopwright.model import Budget, Found, NoPlanFound, Plan, Plant
from shopwright.model.ranking import beats, signed
from shopwright.solvers.fronts.archive import Pool
from shopwright.solvers.jit.compiled import Array, compiling
from shopwright.solvers.shop.infeasibility import screened
from shopwright.solvers.shop.scheduler import ATC, DECLINED, EXCESS, first_schedule
from shopwright.solvers.value.genes import Chromosomes, Redraw

GENERATIONS = 500
PARTITIONS = {2: 299, 3: 23}
"""By the number of objectives. Either gives the paper's 300 individuals."""


class Evolution(MOEAD):
    """pymoo's MOEA/D, a generation at a time as in its `ParallelMOEAD`.

    The population is held in arrays, since pymoo's objects would take nearly all of the time.
    """

    def __init__(self, task: Chromosomes, seed: int) -> None:
        weights = das_dennis(PARTITIONS[task.n_obj], task.n_obj)
        super().__init__(weights, crossover=UniformCrossover(), mutation=Redraw())
        self.setup(task, seed=seed)
        self.genes = task.drawn(self.pop_size, self.random_state)
        measures = task.measured(self.genes)
        self.newest = self.genes.copy(), measures
        """The latest individuals, and their measures."""
        widths = np.ptp(measures[:, task.columns], axis=0)
        self.units = np.where(widths > 0, widths, 1.0)
        """The objectives' ranges in the first generation, by which they are scaled."""
        self.costs = task.fitness(measures) / self.units
        self.ideal = self.costs.min(axis=0)

    def step(self) -> None:
        children = self._bred()
        self.newest = children, self.problem.measured(children)
        self.survive(children, self.problem.fitness(self.newest[1]) / self.units)

    def _bred(self) -> Array:
        """A child for each subproblem, mostly of two of its neighbours."""
        random, size, near = self.random_state, self.pop_size, self.n_neighbors
        local = random.random(size) < self.selection.prob.value
        choices = np.where(local, near, size)
        first = random.integers(choices)
        picks = np.stack([first, (first + random.integers(1, choices)) % choices])
        parents = np.where(local, self.neighbors[np.arange(size), picks % near], picks)
        crossed = self.mating.crossover._do(self.problem, self.genes[parents], random_state=random)
        return self.mating.mutation._do(self.problem, crossed[0], random_state=random)

    def survive(self, children: Array, costs: Array) -> None:
        """Each subproblem keeps the best of its own and of the children offered to it."""
        self.ideal = np.minimum(self.ideal, costs.min(axis=0))
        scalar = partial(self.decomposition.do, ideal_point=self.ideal)
        places, donors = self.neighbors.ravel(), np.repeat(np.arange(len(costs)), self.n_neighbors)
        offers = scalar(costs[donors], weights=self.ref_dirs[places])
        held = scalar(self.costs, weights=self.ref_dirs)
        better = np.flatnonzero(offers < held[places])
        better = better[np.argsort(offers[better], kind="stable")]
        won, firsts = np.unique(places[better], return_index=True)
        winners = donors[better[firsts]]
        self.genes[won], self.costs[won] = children[winners], costs[winners]


def generations(plant: Plant, budget: Budget) -> Iterator[tuple[Chromosomes, Array, Array]]:
    """Each generation's valid individuals, with their standings as `ranking.rank` gives them."""
    problem, _ = first_schedule(plant, budget, ATC)
    task = Chromosomes(
        problem, (*plant.objectives, "makespan")[: max(2, len(plant.objectives))][:3]
    )
    with compiling(budget):
        evolution = Evolution(task, budget.seed)
    columns = problem.order[-len(plant.objectives) :]
    found = False
    for generation in range(budget.iterations or GENERATIONS):
        if generation:
            evolution.step()
        genes, measures = evolution.newest
        if (valid := measures[:, EXCESS] == 0).any():
            declined = measures[:, DECLINED] * (DECLINED in problem.order)
            found = True
            yield task, genes[valid], np.column_stack([declined, measures[:, columns]])[valid]
        if budget.spent:
            break
    if not found:
        raise NoPlanFound(
            "Method moead found no plan that meets every hard limit. It neither splits orders nor "
            "waits on purpose, so one may still exist: use --method auto."
        )


def find(plant: Plant, budget: Budget, pool: Pool) -> bool:
    """The pool is MOEA/D's external population."""
    for task, genes, standings in generations(plant, budget):
        for row in nondominated(standings):
            pool.offer(standings[row], partial(task.plan, genes[row].copy()))
        pool.mark()
    return False


@screened
def solve(plant: Plant, budget: Budget, start: Plan | None = None) -> Found:
    """The best plan met, in the order of the objectives. A lone one is set against the makespan."""
    best, reached = None, None
    for task, genes, standings in generations(plant, budget):
        row = np.lexsort(standings.T[::-1])[0]
        if reached is None or beats(standings[row], reached):
            best, reached = partial(task.plan, genes[row]), standings[row]
            budget.tell(signed(plant.objectives[0], float(reached[1])))
    assert best is not None
    return Found(best())
