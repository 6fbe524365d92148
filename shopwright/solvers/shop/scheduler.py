"""The shop scheduler's interface for Python code. Compiled code uses `kernels`.

`flatten` makes a plant a `Problem`. A `Schedule` for it comes from a plan (`to_schedule`) or from a
`Rule` (`dispatched`, `first_schedule`). `evaluate` times it, and `to_plan` makes it a plan again.
An `Incumbent` holds the best schedule so far, which `tune`, `anneal` and `improve` work on.
A `Timetable` times single lots among booked ones, for callers that choose their order themselves.
"""

from shopwright.solvers.shop.allocating import allocate
from shopwright.solvers.shop.anneal_runs import improve as anneal
from shopwright.solvers.shop.arrays import (
    ANCHOR,
    ANY,
    DECLINED,
    EXCESS,
    MAKESPAN,
    MEASURES,
    MOVED,
    NONE,
    THAWED,
    Schedule,
)
from shopwright.solvers.shop.dispatch import Rule
from shopwright.solvers.shop.incumbent import Incumbent
from shopwright.solvers.shop.measures import ON_TIME, evaluate
from shopwright.solvers.shop.plans import to_plan, to_schedule
from shopwright.solvers.shop.problem import ENDLESS, Problem, flatten
from shopwright.solvers.shop.resources import Floor
from shopwright.solvers.shop.rules import (
    ATC,
    EDD,
    LONGEST_HORIZON,
    SPT,
    dispatched,
    failing,
    first_schedule,
)
from shopwright.solvers.shop.search import LARGE, ample_seconds, begin, improve, outcome
from shopwright.solvers.shop.stages import typical_steps
from shopwright.solvers.shop.timetable import Timetable
from shopwright.solvers.shop.tuning import tune

__all__ = [
    "ANCHOR",
    "ANY",
    "ATC",
    "DECLINED",
    "EDD",
    "ENDLESS",
    "EXCESS",
    "LARGE",
    "LONGEST_HORIZON",
    "MAKESPAN",
    "MEASURES",
    "MOVED",
    "NONE",
    "ON_TIME",
    "SPT",
    "THAWED",
    "Floor",
    "Incumbent",
    "Problem",
    "Rule",
    "Schedule",
    "Timetable",
    "allocate",
    "ample_seconds",
    "anneal",
    "begin",
    "dispatched",
    "evaluate",
    "failing",
    "first_schedule",
    "flatten",
    "improve",
    "outcome",
    "to_plan",
    "to_schedule",
    "tune",
    "typical_steps",
]
