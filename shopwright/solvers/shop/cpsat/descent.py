"""Minimises the objectives of one model in turn, and keeps the best checked plan."""

from contextlib import suppress
from dataclasses import dataclass
from math import inf

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import CpSolver, CpSolverSolutionCallback

from shopwright.evaluate import check
from shopwright.evaluate.choice import standing
from shopwright.model import Budget, Found, Plan
from shopwright.model.ranking import Rank, beats, rank
from shopwright.solvers.shop.cpsat import engine
from shopwright.solvers.shop.cpsat.facts import Facts
from shopwright.solvers.shop.cpsat.frame import Frame
from shopwright.solvers.shop.cpsat.objective import DECLINED, Cost, cost
from shopwright.solvers.shop.cpsat.solution import hint, placements
from shopwright.solvers.shop.cpsat.timing import timed_plans
from shopwright.solvers.shop.cpsat.variables import OutOfTime, Variables

LEADING_SHARE = 0.75
"""How much of the time that is left an objective may use while others follow it."""


class Record:
    """The best plan so far, and a floor for each place of its rank.

    A floor holds for the plans that equal the best in all earlier places.
    """

    def __init__(self, facts: Facts, bounds: dict[str, float], budget: Budget) -> None:
        self.facts, self.budget = facts, budget
        self.floors = list(rank(facts.plant.objectives, bounds))
        self.plan: Plan | None = None
        self.rank: Rank = (inf,) * len(self.floors)
        self._told = inf

    def offer(self, plan: Plan) -> None:
        """Takes a valid plan that is no worse, so that a search can drift along a plateau."""
        verdict = check(self.facts.plant, plan)
        if verdict.ok:
            reached = standing(self.facts.plant, verdict)
            if not beats(self.rank, reached):
                if reached[0] < self.rank[0]:
                    self._told = inf
                self.plan, self.rank = plan, reached
                self.tell(reached[1])

    def tell(self, objective: float) -> None:
        if beats([objective], [self._told]):
            self._told = objective
            self.budget.tell(objective)

    def raise_floor(self, place: int, floor: float) -> None:
        if floor > self.floors[place]:
            self.floors[place] = floor
            if place == 1:
                self.budget.tell(bound=floor)

    def settled(self, places: int | None = None) -> bool:
        """Whether the plan is proved best in that many leading places, or in all."""
        return not beats(self.floors[:places], self.rank[:places])

    @property
    def end(self) -> float:
        return max((lot.end for lot in self.plan or ()), default=0.0)

    @property
    def end_by(self) -> float:
        """When a better plan ends at the latest."""
        first = self.facts.plant.objectives[0]
        return (
            self.end if self.plan is not None and self.settled(1) and first == "makespan" else inf
        )

    def found(self) -> Found:
        assert self.plan is not None
        first = self.facts.plant.objectives[0]
        return Found(self.plan, {first: self.floors[1]}, self.settled())


@dataclass
class Outcome:
    finished: bool = True
    """No solve was cut short."""
    infeasible: bool = False
    """The model has no solution at all."""
    overran: bool = False
    """A solution used time past the frame's reach."""


def descend(frame: Frame, record: Record, budget: Budget) -> Outcome:
    outcome = Outcome(finished=False)
    with suppress(OutOfTime):
        outcome = _descend(engine.build(frame, budget), record, budget)
    return outcome


def _descend(variables: Variables, record: Record, budget: Budget) -> Outcome:
    frame, outcome = variables.frame, Outcome()
    names = (DECLINED, *frame.facts.plant.objectives)
    declines = any(booking.optional for booking in variables.bookings)
    for place, name in enumerate(names):
        if record.settled() or (name == DECLINED and not declines):
            continue
        goal, reached = cost(variables, name), 0
        if beats([record.floors[place]], [record.rank[place]]):
            last = place == len(names) - 1
            share = budget.part(1.0 if last else LEADING_SHARE)
            solver = _minimise(variables, goal, place, record, share, outcome)
            if solver is None and record.plan is None and not outcome.finished:
                solver = _minimise(variables, goal, place, record, budget, outcome)
            reached = solver.value(goal.expression) if solver else 0
        if record.plan is None:
            break
        variables.model.add(goal.expression <= max(reached, goal.admitting(record.rank[place])))
    return outcome


def _minimise(
    variables: Variables, goal: Cost, place: int, record: Record, budget: Budget, outcome: Outcome
) -> CpSolver | None:
    """Offers the record what the solver finds and proves. None if it finds nothing."""
    frame, model = variables.frame, variables.model
    model.minimize(goal.expression)
    ceiling = record.rank[place]
    if hinted := record.plan or frame.start:
        hint(variables, hinted)
    if record.plan is not None and frame.grid.exact:
        model.add(goal.expression <= goal.admitting(ceiling + goal.error))
    proves = frame.proves and (record.plan is None or record.settled(place))

    def bounded(bound: float) -> None:
        if proves:
            record.raise_floor(place, min(ceiling, bound * goal.unit - goal.error))

    def solved(solution: CpSolverSolutionCallback) -> None:
        sound = frame.free is None and not frame.hopeful
        if place == 1 and sound and not _overruns(variables, solution):
            record.tell(solution.objective_value * goal.unit)

    solver = engine.new_solver(variables, budget)
    solver.best_bound_callback = bounded
    status = engine.run(solver, variables, budget, engine.OnSolution(solved))
    outcome.finished &= status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    outcome.infeasible = status == cp_model.INFEASIBLE and record.plan is None
    if status not in engine.SOLVED:
        return None
    bounded(solver.best_objective_bound)
    outcome.overran |= _overruns(variables, solver)
    for plan in timed_plans(frame.facts, placements(variables, solver)):
        record.offer(plan)
    return solver


def _overruns(variables: Variables, solution: CpSolver | CpSolverSolutionCallback) -> bool:
    frame = variables.frame
    ends = [solution.value(each.end) for each in variables.bookings if solution.value(each.taken)]
    closes = frame.facts.plant.shifts or any(
        d.end > frame.reach for d in frame.facts.plant.downtime
    )
    return bool(closes) and max(ends, default=0) > frame.reach * frame.grid.per_minute
