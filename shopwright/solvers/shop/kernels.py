"""The shop scheduler's interface for code that compiles against it. Python code uses `scheduler`.

To time lots: `clear_floor`, then `assign` and `place` each in turn, then `measure`. `place` is
`fit` and then `occupy`, for a caller that needs to step in between. A shop that is `coupled` can
only be timed as a whole, by `time_sequence`. To search: `anneal` walks an `AnnealState` under some
`CostWeights`, and `propose` makes one of its moves. The fields of `Shop` and `Schedule` are
described in `arrays`.
"""

from shopwright.solvers.shop.anneal import anneal, propose
from shopwright.solvers.shop.anneal_state import (
    AnnealState,
    CostWeights,
    copy_lots,
    cost_of,
    state_at,
)
from shopwright.solvers.shop.arrays import DECLINED, EPSILON, EXCESS, MEASURES, NONE, Schedule, Shop
from shopwright.solvers.shop.coupled.timing import time_sequence
from shopwright.solvers.shop.critical import survey
from shopwright.solvers.shop.evaluator import (
    assign,
    change_for,
    change_minutes,
    clear_floor,
    end_at,
    fit,
    occupy,
    pieces_ready,
    place,
    run,
    tools_free,
)
from shopwright.solvers.shop.measures import ON_TIME, last_lot, measure
from shopwright.solvers.shop.money import worth
from shopwright.solvers.shop.sequence import sort_by_time
from shopwright.solvers.shop.stages import cost_weights, highest_heat, move_odds, typical_steps
from shopwright.solvers.shop.walk import Walk

__all__ = [
    "DECLINED",
    "EPSILON",
    "EXCESS",
    "MEASURES",
    "NONE",
    "ON_TIME",
    "AnnealState",
    "CostWeights",
    "Schedule",
    "Shop",
    "Walk",
    "anneal",
    "assign",
    "change_for",
    "change_minutes",
    "clear_floor",
    "copy_lots",
    "cost_of",
    "cost_weights",
    "end_at",
    "fit",
    "highest_heat",
    "last_lot",
    "measure",
    "move_odds",
    "occupy",
    "pieces_ready",
    "place",
    "propose",
    "run",
    "sort_by_time",
    "state_at",
    "survey",
    "time_sequence",
    "tools_free",
    "typical_steps",
    "worth",
]
