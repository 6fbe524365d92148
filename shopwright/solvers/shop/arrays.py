"""The flat form of a plant and of a schedule, on which the kernels work.

A pair of fields `x_from` and `x_to` is a range of places in another array. NONE marks no place.
"""

from dataclasses import dataclass

from shopwright.model.objectives import MOST_SUMS
from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.jit.records import record
from shopwright.solvers.shop.coupled.arrays import Couplings, Ledger

NONE = -1
ANY = -2
EPSILON = 1e-7
"""Minutes by which two times may differ through rounding alone."""

MEASURES = (
    "excess",  # Minutes past hard limits, or without a price. A valid schedule has none.
    "declined",
    "makespan",
    "energy",
    "tardiness",
    "late_orders",
    "penalty",
    "changeover",
    "energy_cost",
    "value",  # Negated, so that less is better for every measure.
    "load",  # Mean minutes of work and changeovers on a machine. It only guides the search.
    "moved",  # Lots of an earlier plan that have lost their place.
    "thawed",  # Frozen lots that have, which only a hard limit excuses.
    "max_tardiness",
    "flow_time",  # This and the next two are 0 where the shop has no `charges`.
    "cost",
    "lots",
    *(f"sum {number}" for number in range(MOST_SUMS)),
)
EXCESS = MEASURES.index("excess")
DECLINED = MEASURES.index("declined")
MAKESPAN = MEASURES.index("makespan")
ENERGY = MEASURES.index("energy")
TARDINESS = MEASURES.index("tardiness")
LATE_ORDERS = MEASURES.index("late_orders")
PENALTY = MEASURES.index("penalty")
CHANGEOVER = MEASURES.index("changeover")
ENERGY_COST = MEASURES.index("energy_cost")
VALUE = MEASURES.index("value")
LOAD = MEASURES.index("load")
MOVED = MEASURES.index("moved")
THAWED = MEASURES.index("thawed")
MAX_TARDINESS = MEASURES.index("max_tardiness")
FLOW_TIME = MEASURES.index("flow_time")
COST = MEASURES.index("cost")
LOTS = MEASURES.index("lots")
SUMS = MEASURES.index("sum 0")

# `ideal_start` is the due date less the lead time. `limit` is the earliest of all hard limits.
# Lots that have begun, and are no part of the schedule, end at `settled` and are worth `earned`.
# `first` and `last` are ranges of `links`: the lots with which the job may start, and may end.
JOB = record(
    "due limit weight earliness_weight ideal_start settled earned",
    "optional operation_from operation_to lot_from lot_to"
    " first_from first_to last_from last_to point_from point_to",
)
# An operation owns a fixed range of lots, of which those with no pieces are spare. `earlier` and
# `later` are ranges of `links`: the lots that come directly before it and after it. It is `known`
# if it has an anchor, and a later lot's turn counts from it.
OPERATION = record(
    "release remaining quantity min_lot",
    "job running known option_from option_to lot_from lot_to"
    " earlier_from earlier_to later_from later_to",
)
# `most` is the largest lot that fits a window and a load. No changeover for it begins before
# `setup_from`. `wait` is the lag of the arcs that leave its operation.
OPTION = record(
    "each fixed wait kw value setup_from most",
    "operation machine family calendar pausable unlimited need_from need_to",
)
# Families are numbered apart for each table of changeovers. Those from `named` on share its last
# row and column. `table` is where the machine's table begins in `change_of`. It is `free` from
# then on, and idles from `first`, which is infinite unless it has worked already.
MACHINE = record("idle_kw free first", "mounted named table")
# `kit` numbers the distinct lists of tools. `crew` is as for an option's terms in `Couplings`.
CHANGE = record("minutes", "kit need_from need_to crew_from crew_to")
# One piece of a tool, whose units are `unit_from` to `unit_to`. The nth of a list that needs
# several is free when unit `unit_from + nth` is.
NEED = record("", "unit_from unit_to nth")
WINDOW = record("opens closes", "")
# `paid` is the cost of one kW from the plan's start, and `unpriced` the minutes of blank periods.
PERIOD = record("start price blank paid unpriced", "")
POINT = record("time share", "")
# What a minute `late` costs a job, and one of `holding` it. Lots that have begun `started` it.
CHARGE = record("started late holding", "")
# A weighted sum, which is the measure `into`, has so much of another `measure`.
TERM = record("weight", "measure into")
# Where an earlier plan has a lot, give or take `leeway` minutes. If `pinned`, it has to be there.
# Its turn is behind a lot of the operation `before`, which is NONE for a machine's first, or ANY.
# New work may come in between, unless it is `frozen`.
ANCHOR = record("start leeway quantity", "option before pinned frozen")


@dataclass(frozen=True, eq=False)
class Shop(Bundle):
    jobs: Array
    operations: Array
    options: Array
    links: Array
    """Lists of lots, in a row."""
    machines: Array
    change_of: Array
    """The place in `changes` for each pair of families, or NONE."""
    changes: Array
    change_calendars: Array
    """At `kit * len(machines) + machine`."""
    needs: Array
    windows: Array
    """All calendars in a row. Each begins with an empty window and ends with an endless one."""
    tariff: Array
    """Empty unless energy_cost is an objective."""
    points: Array
    """Of the value curves. Empty unless value is an objective."""
    charges: Array
    """For each job. Empty unless flow_time, cost or lots is an objective."""
    minute_costs: Array
    """For each machine."""
    sums: Array
    """The terms of the weighted sums among the objectives."""
    held: Array
    """Until when each unit of a tool is in use at the outset."""
    running: Array
    """The lots under way. They are on the floor before any other, wherever a sequence has them."""
    coupled: bool
    """Whether it has loads, operators, greatest waits, transfer batches or routings' periods."""
    couplings: Couplings
    anchors: Array
    """Empty unless an earlier plan is to be kept, to which the fields below belong too."""
    settled: float = 0.0
    """The makespan of the lots that have begun."""
    overdue: float = 0.0
    """The most minutes by which one of them is late."""
    move_price: float = 0.0
    priced: int = MOVED
    """The measure to which the price of each moved lot is added."""


class CoupledShop(Shop):
    """A shop that is `coupled`. Kernels are compiled apart for it, so that others pay nothing."""


# The search chooses `option`, `quantity`, `hold` (a wait on purpose) and `position`. `work` and
# `machine` follow from the option. The timetable fills in the rest: `handover` is the end plus the
# wait, `before` the machine's previous lot, and `cause` the lot that kept this one from starting
# sooner. In a coupled shop the search also chooses whether a lot `joins` the load before it, and
# may name the `operator` who begins its work and the `setter` who begins its changeover.
LOT = record(
    "quantity work hold setup_start setup_end start end handover",
    "operation option machine position change before cause joins operator setter",
)
# What a machine, or a unit of a tool, has done so far. An unlimited machine stays free, and only
# notes its `last` end.
STATION = record("free last first worked changing kwh paid unpriced", "lot family")
UNIT = record("free", "lot")


@dataclass(frozen=True, eq=False)
class Schedule(Bundle):
    lots: Array
    sequence: Array
    """All lots, each after those that it must follow. Machines and tools serve in this order."""
    stations: Array
    units: Array
    """Sorted by `free` within each tool."""
    cursors: Array
    """For each calendar, the window last used."""
    measures: Array
    ledger: Ledger
