"""Tabu search for large shops, on one window of time after another.

A move then retimes only its window, which also stays in the cache. The heads before the window and
the tails behind it stand for the rest of the plan. Each core sweeps its own part of the order.
"""

from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from math import ceil, inf

import numpy as np

from shopwright.model import Budget
from shopwright.solvers.jit.workers import in_parallel
from shopwright.solvers.shop.tabu.network import Solution
from shopwright.solvers.shop.tabu.runner import Member, Runner, Team

LOTS_EACH = 22
"""A window has about so many lots for each order or each machine, whichever are more."""
BUFFER = 0.4
"""Windows. So much is left alone between two cores' parts, lest both use up the same slack."""
FIRST_SHARE, LAST_SHARE = 0.008, 0.04
"""Of the budget, for one round. Later rounds are longer, since they have to search deeper."""

Window = tuple[int, int]


@dataclass(frozen=True)
class Manner:
    """How windows are searched, until so many `rounds` together gain less than a share."""

    drifts: bool
    tenure: int
    rounds: int
    gain: float


DESCENT, DRIFT = Manner(False, 7, 4, 0.002), Manner(True, 12, 10, 1e-9)
"""They take turns. Only a drift lets the plan get worse."""
LAST_DESCENT = 0.94
"""From this share of the budget on, there is no drift."""


def sweep(team: Team, budget: Budget) -> None:
    """Goes on from the incumbent or an evenly paced plan, whichever is better after one round."""
    starts, manner = (team.first, team.runners[0].paced(team.first)), DESCENT
    tried = [_round(team, start, manner, _share(budget, FIRST_SHARE)) for start in starts]
    best = current = min(tried, key=lambda member: member.makespan)
    used, told, reached = len(starts) * FIRST_SHARE, 0.0, [best.makespan]
    while used < 1 and not budget.spent and best.makespan > team.bound:
        if used > 1.3 * told:  # The evaluator takes a while on so many lots.
            team.offer(best)
            told = used
        before = reached[-1 - manner.rounds] if len(reached) > manner.rounds else inf
        if best.makespan > before * (1 - manner.gain):
            manner, reached = DESCENT if manner.drifts else DRIFT, [best.makespan]
        manner = manner if used < LAST_DESCENT else DESCENT
        start = current if manner.drifts else best
        share = FIRST_SHARE + used * (LAST_SHARE - FIRST_SHARE)
        current = _round(team, start.solution, manner, _share(budget, share))
        best = min(current, best, key=lambda member: member.makespan)
        reached.append(best.makespan)
        used = used + share if budget.iterations else budget.elapsed / budget.seconds
    team.offer(best)


def _share(budget: Budget, share: float) -> Budget:
    """That share of the whole budget, if so much is left."""
    return budget.part(share) if budget.iterations else budget.part(1.0, share * budget.seconds)


def _round(team: Team, start: Solution, manner: Manner, budget: Budget) -> Member:
    """One sweep. Where several cores have the same part, the best of them counts."""
    count, runners, size = len(start.order), team.runners, _window_size(team)
    parts = _parts(count, min(len(runners), count // size), size, team.random)
    tasks = [
        (runner, _windows(*parts[at % len(parts)], size, team.random))
        for at, runner in enumerate(runners)
    ]
    members = in_parallel(
        partial(_swept, start, manner if size < count else DESCENT, budget), tasks
    )
    if len(parts) > 1:
        joined = deepcopy(start)
        for at, (low, high) in enumerate(parts):
            best = min(range(at, len(runners), len(parts)), key=lambda n: members[n].makespan)
            _copy_part(runners[best].best, joined, low, high)
        runners[0].load(joined)
        members = [runners[0].member(), *([] if manner.drifts else members)]
    return min(members, key=lambda member: member.makespan)


def _window_size(team: Team) -> int:
    """One that would be most of the order is all of it or under half, by chance."""
    count, shop = len(team.network.tasks), team.problem.shop
    size = LOTS_EACH * max(len(shop.jobs), len(shop.machines)) * team.random.uniform(0.7, 1.3)
    return ceil(size if size < 0.4 * count else team.random.choice((0.4, 1.0)) * count)


def _parts(count: int, number: int, size: int, random: np.random.Generator) -> list[Window]:
    cuts = (np.arange(1, number) + random.uniform(-0.2, 0.2)) * count / number
    margin = int(BUFFER * size / 2)
    edges = pairwise([-margin, *cuts.astype(int).tolist(), count + margin])
    return [(low + margin, high - margin) for low, high in edges]


def _windows(low: int, high: int, size: int, random: np.random.Generator) -> list[Window]:
    """Windows of about that size, each of which overlaps half of the last, in either direction."""
    steps = max(2, round(2 * (high - low) / size))
    shifts = np.arange(1, steps) + random.uniform(-0.4, 0.4)
    edges = [low, *(low + shifts * (high - low) / steps).astype(int).tolist(), high]
    return list(zip(edges[:-2], edges[2:], strict=True))[:: random.choice((1, -1))]


def _swept(
    start: Solution, manner: Manner, budget: Budget, task: tuple[Runner, list[Window]]
) -> Member:
    runner, windows = task
    runner.load(start)
    for done, (low, high) in enumerate(windows):
        part = budget.part(1 / (len(windows) - (0 if budget.iterations else done)))
        runner.improve_window(low, high, manner.tenure, manner.drifts, part)
    return runner.member()


def _copy_part(source: Solution, target: Solution, low: int, high: int) -> None:
    nodes, shape = source.order[low:high], (len(source.order), -1)
    target.order[low:high], target.ways[nodes] = nodes, source.ways[nodes]
    target.held.reshape(shape)[nodes] = source.held.reshape(shape)[nodes]
