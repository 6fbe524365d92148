"""Makes one schedule of two, each order from one or the other."""

from shopwright.solvers.jit.compiled import inline, kernel, uniform
from shopwright.solvers.shop.anneal_state import AnnealState
from shopwright.solvers.shop.arrays import NONE, Schedule, Shop
from shopwright.solvers.shop.measures import last_lot
from shopwright.solvers.shop.packing import pack
from shopwright.solvers.shop.sequence import sort_by_keys

PASSES = 7
"""A cross is so rough that it goes on gaining from being packed back and forth."""


@kernel
def cross(shop: Shop, state: AnnealState, other: Schedule, share: float, cut: float) -> None:
    """Gives about that share of the trial's orders the lots and starts that they have in `other`.

    Steps that start before the `cut` stay as they are, and the others come after them. The
    lots are put in the order of their starts, and packed. The trial is left untimed.
    """
    lots = state.trial.lots
    for number in range(len(shop.jobs)):
        job = shop.jobs[number]
        taken = uniform(state.rng) < share and _runs_in_both(shop, state.trial, other, number)
        for step in range(job.operation_from, job.operation_to):
            operation, start = shop.operations[step], 0.0
            for index in range(operation.lot_from, operation.lot_to):
                state.keys[index] = lots[index].start
                start = max(start, lots[index].start)
            if taken and start >= cut:
                for index in range(operation.lot_from, operation.lot_to):
                    lots[index] = other.lots[index]
                    state.keys[index] = max(cut, lots[index].start)
    sort_by_keys(shop, state)
    pack(shop, state, PASSES)


@inline
def _runs_in_both(shop: Shop, one: Schedule, other: Schedule, number: int) -> bool:
    """Other orders may depend on whether one is declined, so that stays as it is."""
    job = shop.jobs[number]
    return last_lot(shop, one, job) != NONE and last_lot(shop, other, job) != NONE
