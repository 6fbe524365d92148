"""The kernel that anneals with an eye on the front."""

from shopwright.solvers.jit.compiled import Array, inline, kernel
from shopwright.solvers.shop.kernels import (
    DECLINED,
    EPSILON,
    EXCESS,
    AnnealState,
    CostWeights,
    Shop,
    anneal,
)

LEAST_PACE = 10
"""Moves from one look at the front to the next."""


@kernel
def walk_front(
    shop: Shop,
    state: AnnealState,
    costs: CostWeights,
    heat: float,
    moves: int,
    front: Array,
    columns: Array,
    declined: float,
    rises: Array,
) -> int:
    """Gives the moves that it has made: all, unless it has come upon something new.

    A row of `front` holds the measures that `columns` names.
    """
    made, pace = 0, max(LEAST_PACE, len(state.notes) ** 2 // 16)
    while made < moves:
        anneal(shop, state, costs, heat, min(pace, moves - made), rises)
        made = min(moves, made + pace)
        measures = state.kept.measures
        valid = not measures[EXCESS] and measures[DECLINED] <= declined
        if valid and not _is_matched(measures, front, columns):
            break
    return made


@inline
def _is_matched(measures: Array, front: Array, columns: Array) -> bool:
    for row in range(len(front)):
        matched = True
        for at in range(len(columns)):
            matched &= front[row, at] <= measures[columns[at]] + EPSILON
        if matched:
            return True
    return False
