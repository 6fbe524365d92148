"""Simulated annealing on the mean cost of sampled scenarios, with the shop scheduler's moves."""

from dataclasses import dataclass
from math import inf, log, sqrt

import numpy as np

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, below, inline, inner, kernel, uniform
from shopwright.solvers.shop.kernels import (
    EXCESS,
    NONE,
    AnnealState,
    CostWeights,
    Shop,
    copy_lots,
    cost_of,
    propose,
    sort_by_time,
    survey,
)
from shopwright.solvers.uncertainty.sampled_timing import play
from shopwright.solvers.uncertainty.scenarios import MEANS, Scenarios

FRESH_VIEW = 8
"""After so many moves, another scenario says which lots are worth moving."""
DOUBT = 0.5
"""A move is given up once it looks too dear by so many standard errors."""


@dataclass(frozen=True, eq=False)
class Race(Bundle):
    scenarios: Scenarios
    kept: Array
    """The cost of the kept schedule in each scenario."""
    trial: Array
    in_turn: Array
    """Empty: the search lets lots overtake one another at a tool of several units."""


def race_on(scenarios: Scenarios) -> Race:
    kept, trial = np.zeros((2, scenarios.count))
    return Race(scenarios, kept, trial, np.zeros(0, bool))


@kernel
def anneal_on_samples(
    shop: Shop, state: AnnealState, costs: CostWeights, race: Race, temperature: float, moves: int
) -> None:
    """Tries so many moves from the state's trial schedule, and leaves it timed on the means."""
    tally, count, samples = state.tally[0], len(state.notes), race.scenarios.count
    _cost(shop, state, costs, race, MEANS)
    if not shop.coupled:
        sort_by_time(shop, state)
    for sample in range(samples):
        race.kept[sample] = _cost(shop, state, costs, race, sample)
    for move in range(moves):
        if move % FRESH_VIEW == 0:
            _keep(shop, state, costs, race)
        tally.low, tally.high, tally.reach = count, NONE, NONE
        propose(shop, state, costs)
        if tally.high == NONE:
            continue
        if _wins(shop, state, costs, race, -temperature * log(1 - uniform(state.rng))):
            for sample in range(samples):
                race.kept[sample] = race.trial[sample]
            if not shop.coupled:
                sort_by_time(shop, state)
            _keep(shop, state, costs, race)
        else:
            copy_lots(state.kept, state.trial, 0, count)
    _cost(shop, state, costs, race, MEANS)


@inner
def _cost(shop: Shop, state: AnnealState, costs: CostWeights, race: Race, sample: int) -> float:
    play(shop, state.trial, race.scenarios, sample, race.in_turn)
    return cost_of(costs, state.trial.measures)


@inner
def _keep(shop: Shop, state: AnnealState, costs: CostWeights, race: Race) -> None:
    """Keeps the trial as it is timed in a random scenario, with notes on what is critical there."""
    if shop.coupled:
        _cost(shop, state, costs, race, MEANS)
    _cost(shop, state, costs, race, below(state.rng, race.scenarios.count))
    copy_lots(state.trial, state.kept, 0, len(state.notes))
    for machine in range(len(shop.machines)):
        state.kept.stations[machine] = state.trial.stations[machine]
    survey(shop, state, costs)


@inline
def _wins(shop: Shop, state: AnnealState, costs: CostWeights, race: Race, allowed: float) -> bool:
    """Whether the mean cost rises by no more than allowed, and hard limits hold on the means.

    Scenarios are played one by one, and most moves are seen to be bad after two or three.
    """
    samples = race.scenarios.count
    if shop.coupled:
        _cost(shop, state, costs, race, MEANS)
    first, total, squares = below(state.rng, samples), 0.0, 0.0
    for played in range(1, samples + 1):
        sample = (first + played) % samples
        race.trial[sample] = _cost(shop, state, costs, race, sample)
        rise = race.trial[sample] - race.kept[sample]
        total, squares = total + rise, squares + rise * rise
        if played == 1 and rise == 0 and _unchanged(state):
            return False
        variance = max(0.0, squares - total * total / played) / (played - 1) if played > 1 else inf
        error = sqrt(variance * (1 / played - 1 / samples))
        if total / played - DOUBT * error > allowed:
            return False
    _cost(shop, state, costs, race, MEANS)
    return state.trial.measures[EXCESS] <= costs.levels[EXCESS]


@inline
def _unchanged(state: AnnealState) -> bool:
    """Whether every machine has the same lots in the same order as before."""
    for index in range(len(state.notes)):
        new, old = state.trial.lots[index], state.kept.lots[index]
        if (new.before, new.option, new.quantity) != (old.before, old.option, old.quantity):
            return False
        if (new.hold, new.joins, new.operator) != (old.hold, old.joins, old.operator):
            return False
    return True
