"""The search for who gets scarce stock, together with the sequences on the machines.

Each order has a date, at first its due date. The dates decide both the pegs and the priorities of
a dispatching rule, so a trial is a whole schedule. Annealing then works on the best pegs.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from shopwright.model import Budget
from shopwright.model.ranking import beats
from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.jit.workers import in_parallel, progress
from shopwright.solvers.shop.arrays import Schedule
from shopwright.solvers.shop.dispatch import Rule
from shopwright.solvers.shop.incumbent import Incumbent
from shopwright.solvers.shop.pegging import UNDATED
from shopwright.solvers.shop.plans import to_schedule
from shopwright.solvers.shop.problem import Problem
from shopwright.solvers.shop.rules import dispatched
from shopwright.solvers.shop.tuning import SEEDS, changed

MOVES_A_TRIAL = 100
"""Under `iterations`, a trial counts as so many moves, or as fewer in a small shop."""
TRIALS_AN_ORDER = 60
"""The search stops after so many trials for each order have gained nothing."""
ROUNDS = 3


@dataclass(frozen=True)
class Choice:
    dates: Array
    """For each job. A proposed order takes its date from those that it is pegged to."""
    rule: Rule
    lead: float = 1.0
    """How many times its work an order is expected to take, for the dates of its supplies."""
    ends: Array | None = None
    """For each operation, its expected end: the order in which its item's makers are pegged."""


@dataclass(frozen=True)
class Trial:
    choice: Choice
    problem: Problem
    schedule: Schedule

    @property
    def rank(self) -> Array:
        return self.problem.rank(self.schedule)


def in_rounds(
    search: Callable[[Incumbent, Budget], None], incumbent: Incumbent, budget: Budget
) -> None:
    """Runs a search that keeps the pegs. Between its rounds, the lots that start first get the
    earliest supplies, which delays none and may free some."""
    if not incumbent.problem.chooses_pegs:
        search(incumbent, budget)
        return
    for done in range(ROUNDS):
        search(incumbent, budget.part(1 / (ROUNDS if budget.iterations else ROUNDS - done)))
        if done + 1 == ROUNDS or budget.spent or incumbent.unbeatable:
            return
        if plan := incumbent.plan:
            problem = incumbent.problem.pegged_as(plan)
            schedule = to_schedule(problem, plan)
            if not beats(problem.rank(incumbent.schedule), problem.rank(schedule)):
                incumbent.problem, incumbent.schedule = problem, schedule


def allocate(incumbent: Incumbent, budget: Budget) -> None:
    """Tries each seed rule on the due dates, and then random changes to the best trial so far."""
    problem = incumbent.problem
    if not (problem.pegging and problem.chooses_pegs):
        return
    random = np.random.default_rng([budget.seed, next(incumbent.serial)])
    due = problem.pegging.due_dates
    orders = np.flatnonzero([not job.order.proposed_for for job in problem.jobs])
    untried, best = [Choice(due, rule) for rule in SEEDS], None
    if (optional := problem.shop.jobs["optional"]).any():
        untried.append(Choice(due - UNDATED * optional, SEEDS[0]))
    done, stale, moves = 0, 0, min(MOVES_A_TRIAL, 20 + len(problem.operations))
    while progress(budget, done * moves) < 1 and not incumbent.unbeatable:
        if untried:
            choices, untried = untried[: budget.workers], untried[budget.workers :]
        elif best and len(orders) and stale < TRIALS_AN_ORDER * len(orders):
            choices = [_changed(best, due, orders, random) for _ in range(budget.workers)]
        else:
            return
        done, stale = done + 1, stale + len(choices)
        for trial in in_parallel(partial(_tried, problem), choices):
            if best is None or beats(trial.rank, best.rank):
                stale = 0
                incumbent.offer(trial.schedule, trial.problem)
            if best is None or not beats(best.rank, trial.rank):
                best = trial


def _tried(problem: Problem, choice: Choice) -> Trial:
    assert problem.pegging
    pegged = problem.pegged(problem.pegging.by_dates(choice.dates, choice.lead, choice.ends))
    return Trial(choice, pegged, dispatched(pegged, choice.rule))


def _changed(best: Trial, due: Array, orders: Array, random: np.random.Generator) -> Choice:
    choice, draw = best.choice, random.random()
    if draw < 0.15:
        return replace(choice, rule=changed(choice.rule, random))
    if draw < 0.18:
        return replace(choice, lead=choice.lead * np.exp(random.normal(0, 0.5)))
    operations, jobs = best.problem.shop.operations, best.problem.shop.jobs
    ends = np.maximum.reduceat(best.schedule.lots["end"], operations["lot_from"])
    if draw < 0.21:
        return replace(choice, ends=ends if random.random() < 0.7 else None)
    reached = np.maximum.reduceat(ends, jobs["operation_from"])[orders]
    dates, count = choice.dates.copy(), int(len(orders) ** random.random())
    picked = random.permutation(len(orders))[: 1 + count // 2 if draw > 0.3 else None]
    own, end, wanted = dates[orders[picked]], reached[picked], due[orders[picked]]
    own, step = np.where(own < UNDATED / 2, own, end), random.random()
    kind, span = random.integers(5), reached.max() * 0.3 * step**2
    if kind == 0:  # What is late anyway, or has time in hand, gives way.
        own += step * (np.maximum(end, np.where(wanted < UNDATED, wanted, end)) - own)
    elif kind == 1:  # What is late goes ahead.
        own -= step * np.maximum(0.0, end - wanted)
    elif kind == 2:  # What weighs more goes ahead.
        weights = jobs["weight"][orders] + 1e-9
        own -= span * np.log(weights[picked] / weights.mean())
    elif kind == 3:  # One order overtakes another, by up to the time until its end.
        rival = min(dates[random.choice(orders)], reached.max())
        own[0] = rival - step * end[0]
    else:
        own += random.normal(0, 2 * span, len(own))
    dates[orders[picked]] = own
    return replace(choice, dates=dates)
