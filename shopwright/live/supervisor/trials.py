"""Tries schedules of the work that is left in simulation, all on the same luck."""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from shopwright.model.objectives import weighs_declines
from shopwright.model.ranking import beats
from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.repair.rest import RemainingWork
from shopwright.solvers.shop.scheduler import DECLINED, EXCESS, MOVED, Schedule
from shopwright.solvers.uncertainty.simulation import Played, ample_samples, batches, play_out

DRAWS = 100_000
CONFIDENCE = 1.645
"""Standard errors by which a repair must be ahead: 95%, one-sided."""
SAFE = 0.9
"""An order with a smaller chance of being on time is at risk."""


@dataclass(frozen=True)
class Risk:
    order: str
    due: float
    end: float
    """The mean, with no repair."""
    on_time: float


class Trials:
    """Sets repairs against doing nothing, in which every machine keeps its sequence."""

    def __init__(self, rest: RemainingWork, seed: int) -> None:
        self._rest, self._seed = rest, seed
        plant = rest.situation.rest
        self._samples = ample_samples(len(rest.steady.operations), DRAWS) if plant.varies else 1
        self._columns = [rest.steady.column(name) for name in plant.objectives]
        self._pushed = rest.pushed().measures
        self._unrepaired = self._play(rest.schedule(rest.steady, rest.situation.ahead))
        self.without = self._unrepaired.measures[:, self._columns]
        """The objectives in each sample. Less is better."""

    def _play(self, schedule: Schedule) -> Played:
        problem = self._rest.unanchored
        drawn = batches(problem, self._seed, self._samples, schedule)
        return play_out(problem, schedule, drawn, self._samples)

    def costs(self, schedule: Schedule) -> Array:
        return self._play(schedule).measures[:, self._columns]

    def is_better(self, schedule: Schedule, costs: Array) -> bool:
        """Beyond doubt, and by more than the price of its moves."""
        first = (
            [EXCESS] if weighs_declines(self._rest.steady.plant.objectives) else [EXCESS, DECLINED]
        )
        mine, theirs = schedule.measures[first].tolist(), self._pushed[first].tolist()
        if mine[0] or beats(theirs, mine) or beats(mine, theirs):
            return not mine[0] and beats(mine, theirs)
        gains = self.without - costs
        more_moves = schedule.measures[MOVED] - self._pushed[MOVED]
        gains[:, 0] -= self._rest.steady.shop.move_price * more_moves
        for gain in gains.T:
            if np.abs(gain).max() > 1e-6:
                return bool(gain.mean() > CONFIDENCE * gain.std() / sqrt(len(gain)))
        return False

    def risks(self) -> list[Risk]:
        """The orders that have lots to start."""
        problem, played = self._rest.steady, self._unrepaired
        risks = []
        for job, ends in zip(problem.shop.jobs, played.ends.T, strict=True):
            order = problem.operations[job["operation_from"]].order
            ends = np.maximum(ends, job["settled"])
            if order.due is not None and not np.isnan(ends[0]):
                on_time = float((ends <= order.due + 1e-6).mean())
                risks.append(Risk(order.order, order.due, float(ends.mean()), on_time))
        return [risk for risk in risks if risk.on_time < SAFE]
