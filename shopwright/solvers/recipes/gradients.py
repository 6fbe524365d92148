"""Tunes all the durations of a schedule at once, by SLSQP, with goal and limits as constraints.

This follows a limit's edge, and meets goals of several equations, which a local search cannot.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from shopwright.solvers.jit.compiled import Array, kernel
from shopwright.solvers.recipes.arrays import FORBIDDEN, FlatMachine
from shopwright.solvers.recipes.candidates import Candidate, CandidateRows
from shopwright.solvers.recipes.scalarising import Scalarising
from shopwright.solvers.recipes.simulation import finished, follow, rows_for

SHORTEST = 1e-7
"""Of the job's time."""
OUT_OF_REACH = 1e3
"""What every figure is taken to be where the equations run away."""


def random_candidate(flat: FlatMachine, random: np.random.Generator, seconds: float) -> Candidate:
    """A schedule of about that length, which breaks no rule on switches."""
    allowed = flat.switches.reshape(flat.modes, flat.modes) != FORBIDDEN
    modes = [int(random.choice(np.flatnonzero(flat.starts)))]
    for _ in range(random.integers(flat.max_segments, size=2).max()):
        if allowed[modes[-1]].any():
            modes.append(int(random.choice(np.flatnonzero(allowed[modes[-1]]))))
    return Candidate(tuple(modes), tuple(seconds * random.dirichlet(np.full(len(modes), 2.0))))


def polished(
    flat: FlatMachine, candidate: Candidate, scalarising: Scalarising, iterations: int = 50
) -> Candidate | None:
    """The best valid schedule with these modes that is found from here, if any."""
    durations = _Durations(flat, candidate, scalarising)
    seconds = durations.optimised(iterations) if candidate.modes else None
    if seconds is None:
        return None
    tuned = replace(candidate, seconds=tuple(seconds))
    return finished(flat, tuned, 10 * SHORTEST * durations.unit) or finished(flat, tuned)


class _Durations:
    """The problem as SLSQP wants it. Its variables are durations, as shares of the first total."""

    def __init__(self, flat: FlatMachine, candidate: Candidate, scalarising: Scalarising) -> None:
        self.flat, self.scalarising, self.one = flat, scalarising, rows_for(flat)
        self.one.load([candidate])
        self.count, self.unit = len(candidate.modes), sum(candidate.seconds)
        self.length = self.one.objectives + flat.goals + self.count * (flat.gaps - flat.goals)
        self.figures = lru_cache(1)(self._figures)
        self.jacobian = lru_cache(1)(self._jacobian)

    def optimised(self, iterations: int) -> Array | None:
        from scipy.optimize import Bounds, minimize

        least = np.full(self.count, max(self.flat.min_dwell, SHORTEST * self.unit))
        least[-1] = SHORTEST * self.unit
        bounds = Bounds(least / self.unit, np.maximum(least, self.flat.horizon) / self.unit)
        start = np.clip(self.one.seconds[: self.count] / self.unit, bounds.lb, bounds.ub)
        if self.figures(tuple(start)) is None:
            return None
        with np.errstate(all="ignore"):
            shares = minimize(
                self.score,
                start,
                jac=self.score_slopes,
                method="SLSQP",
                bounds=bounds,
                constraints={"type": "ineq", "fun": self.room, "jac": self.room_slopes},
                options={"maxiter": iterations, "ftol": 1e-8},
            ).x
        return np.maximum(shares * self.unit, least) if np.isfinite(shares).all() else None

    def score(self, shares: Array) -> float:
        figures = self.figures(tuple(shares))
        if figures is None:
            return OUT_OF_REACH
        return self.scalarising.score(figures[: self.one.objectives])[0] * self._weight()

    def score_slopes(self, shares: Array) -> Array:
        figures, costs = self.figures(tuple(shares)), self.one.objectives
        if figures is None:
            return np.zeros(self.count)
        by_cost = self.scalarising.score(figures[:costs])[1]
        return by_cost @ self.jacobian(tuple(shares))[:costs] * self._weight()

    def _weight(self) -> float:
        """Brings the score to the scale of relative changes, as SLSQP's first step assumes."""
        return float(
            np.mean(
                self.scalarising.ranges / (np.abs(self.scalarising.ideal) + self.scalarising.ranges)
            )
        )

    def room(self, shares: Array) -> Array:
        """What is left of the horizon, the goal's tolerance and the limits. None may be below 0."""
        figures, flat = self.figures(tuple(shares)), self.flat
        if figures is None:
            return np.full(1 + self.length - self.one.objectives, -OUT_OF_REACH)
        room = np.r_[1 - figures[0] / flat.horizon, -figures[self.one.objectives :]]
        room[1 : 1 + flat.goals] += flat.slack - min(flat.slack / 2, 1e-6)
        return room

    def room_slopes(self, shares: Array) -> Array:
        slopes = self.jacobian(tuple(shares))
        return -np.vstack([slopes[0] / self.flat.horizon, slopes[self.one.objectives :]])

    def _figures(self, shares: tuple[float, ...]) -> Array | None:
        """The costs, the goal's gaps, and the peaks of the limits' gaps in each segment."""
        self.one.seconds[: self.count] = np.multiply(shares, self.unit)
        figures = np.empty(self.length)
        return figures if measure(self.flat, self.one, figures) else None

    def _jacobian(self, shares: tuple[float, ...]) -> Array:
        here, slopes = self.figures(shares), np.zeros((self.length, self.count))
        for segment in range(self.count if here is not None else 0):
            nudged = (*shares[:segment], shares[segment] + 1e-7, *shares[segment + 1 :])
            if (there := self._figures(nudged)) is not None:
                slopes[:, segment] = (there - here) / 1e-7
        return slopes


@kernel
def measure(flat: FlatMachine, candidate: CandidateRows, figures: Array) -> bool:
    if not follow(flat, candidate):
        return False
    costs, total = candidate.objectives, 0.0
    for place in range(len(figures)):
        if place < costs:
            figures[place] = candidate.costs[place]
        elif place < costs + flat.goals:
            figures[place] = flat.readings[place - costs]
        else:
            figures[place] = flat.peaks[place - costs - flat.goals]
        total += figures[place]
    return abs(total) < np.inf
