"""Finds the dispatching rule that suits this plant, which on a large one gains the most."""

from dataclasses import astuple

import numpy as np

from shopwright.model import Budget
from shopwright.model.ranking import beats
from shopwright.solvers.jit.workers import in_parallel
from shopwright.solvers.shop.dispatch import Rule
from shopwright.solvers.shop.incumbent import Incumbent
from shopwright.solvers.shop.rules import ATC, EDD, SPT, dispatched

BASELINES = (ATC, EDD, SPT)
"""These are tried even if the time is up, so that no rule's plan is ever the better."""
SEEDS = (
    *BASELINES,
    Rule(weight=2, short=0.5, nearly_done=1, slack=0.1, changeover=3, detour=2, thrift=2),
    Rule(due=0.2, short=0.3, changeover=5, detour=2, thrift=2),
    Rule(nearly_done=-1.5, changeover=5, detour=3, thrift=3),
    Rule(due=0.01, changeover=50, thrift=20, patience=1, idling=0.5),
    Rule(due=1, green=100),
)
STRIDES = np.array(astuple(Rule(0.5, 0.4, 0.5, 0.02, 0.05, 0.5, 1.5, 1, 0.15, 1, 1, 0.5)), float)
"""How far each weight of a rule changes in one step."""
LOWEST = np.array(astuple(Rule(short=-np.inf, nearly_done=-np.inf, lead=0)), float)


def tune(incumbent: Incumbent, budget: Budget, rounds: int) -> None:
    """Tries the seeds, then so many rounds of random changes to the best rule so far."""
    problem, random = incumbent.problem, np.random.default_rng(budget.seed)
    untried, best, reached = list(SEEDS), ATC, None
    if problem.chooses_pegs:  # `allocating` tunes the rule together with the pegs.
        untried, rounds = list(BASELINES), 0
    while (untried or rounds > 0) and not incumbent.unbeatable:
        if budget.spent and not any(rule in BASELINES for rule in untried):
            return
        if untried:
            rules, untried = untried[: budget.workers], untried[budget.workers :]
        else:
            rules, rounds = [changed(best, random) for _ in range(budget.workers)], rounds - 1
        schedules = in_parallel(lambda rule: dispatched(problem, rule), rules)
        for rule, schedule in zip(rules, schedules, strict=True):
            if reached is None or not beats(reached, problem.rank(schedule)):
                best, reached = rule, problem.rank(schedule)
                incumbent.offer(schedule)


def changed(rule: Rule, random: np.random.Generator) -> Rule:
    weights = np.array(astuple(rule), float)
    steps = random.normal(size=len(weights)) * (random.random(len(weights)) < 0.3)
    weights += steps * (STRIDES + 0.3 * np.abs(weights))
    return Rule(*np.maximum(weights, LOWEST).tolist())
