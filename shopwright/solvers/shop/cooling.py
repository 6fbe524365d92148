"""The annealing schedule of the searches that challenge the main one."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from shopwright.model import Budget
from shopwright.solvers.jit.workers import in_parallel, progress

Walk = TypeVar("Walk")
MEETINGS = 20


def after_setting_up(budget: Budget) -> Budget:
    """The budget with its seconds counted anew, if the whole has them. A trial needs them all."""
    if budget.iterations is not None or budget.whole is None:
        return budget
    return budget.whole.part(1.0, at_most=budget.seconds)


def cool(
    walks: Sequence[Walk],
    anneal: Callable[[Walk, float, int], None],
    budget: Budget,
    temperatures: tuple[float, float],
    moves: int,
    iterations_each: float,
    meet: Callable[[], bool] = lambda: False,
) -> None:
    """Runs each walk on a core, so many `moves` at a time, from one temperature to the other.

    A move counts as `iterations_each` of the budget's. At even steps all walks stop for `meet`,
    which says whether the search is over.
    """
    first, last = temperatures
    if budget.iterations is not None:
        moves = min(moves, 1 + int(budget.iterations / iterations_each / MEETINGS))

    def go(done: int, until: float, walk: Walk) -> int:
        while (share := progress(budget, int(done * iterations_each))) < until:
            anneal(walk, first * (last / first) ** share, moves)
            done += moves
        return done

    done = 0
    for meeting in range(1, MEETINGS + 1):
        done = max(in_parallel(partial(go, done, meeting / MEETINGS), walks))
        if meet() or budget.spent:
            return
