"""The state of one annealing walk, and the weights of its cost."""

from copy import deepcopy
from dataclasses import dataclass

import numpy as np

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, Record, inline, inner
from shopwright.solvers.jit.prefetch import prefetch
from shopwright.solvers.jit.records import record
from shopwright.solvers.shop.arrays import MEASURES, Schedule, Shop

CACHED, AHEAD = 2000, 6
"""More than so many lots do not stay in the cache, and are fetched so many positions ahead."""


@dataclass(frozen=True, eq=False)
class CostWeights(Bundle):
    """The cost of a schedule is the sum of `weights * max(measures, levels)`.

    So a measure with a level is a soft limit, and one whose level is minus infinity an objective.
    """

    weights: Array
    levels: Array
    order: Array
    """The measures that decide, one after the other, which schedule is kept as the best."""
    focus: float
    """The share of moves that are tried on lots that add to the cost."""
    scale: float
    """Minutes of a typical operation."""
    screens: bool
    """Whether a later end never lowers the cost, so that a bad move can be given up early."""
    defers: bool
    """Whether a greatest wait may put off a lot that has been timed already."""
    sums: Array
    """The shop's: the weight of a sum bears on its terms."""


# What is known of a lot in the kept schedule. `delay_cost` is the cost of a minute's delay through
# due dates and limits, and `slack` the delay that leaves the makespan alone. `next` follows it on
# its machine, and `reach` is the last position that waits for its machine or tools. Its position is
# `crossed` if a greatest wait made the timing go back over it. If it ends an order in time, passing
# `due` would cost a `fine`, and each minute a `late_cost`. A minute sooner may spare fines, of no
# more than its `hope`.
NOTE = record("delay_cost slack due late_cost fine hope", "critical next reach crossed stamp")
# A move changed the positions `low` to `high`, and freed lots as far as `reach`. Its timing has
# `reached` a position. The trial's ledger is right for the kept schedule as far as `booked`.
# `opaque` is the last position of a critical lot that waits only for another's changeover. For
# greatest waits the last timing has `redone` so many positions, and `patience` is the most. Fines
# that the move may spare, but which count only against new ones, are its `credit`.
TALLY = record(
    "cost redone patience credit",
    "low high reach reached booked opaque stamp critical blocked stride accepted",
)

MOVES = (
    "reorder",
    "reassign",
    "trade",
    "slide",
    "batch",
    "resize",
    "wait",
    "reconsider",
    "restore",
    "reload",
    "restaff",
    "chain",
    "exchange",
)
REORDER, REASSIGN, TRADE, SLIDE, BATCH, RESIZE, WAIT, RECONSIDER, RESTORE = range(9)
RELOAD, RESTAFF, CHAIN, EXCHANGE = range(RESTORE + 1, len(MOVES))
PASSES = (0, 1, 3)
"""How often the sequence may be packed after a move. `yields` has all MOVES for each of these."""
# What a kind of move has gained, for how many lots timed, and its cumulated chance of being tried.
YIELD = record("gain effort odds", "")


@dataclass(frozen=True, eq=False)
class Snapshots(Bundle):
    """The floor before every `stride`th position, so that a move is timed from nearby."""

    stations: Array
    units: Array


SPAN = record("start end", "")
# A booking in the lane of a machine or of a tool's unit, and the slot `before` it there.
SLOT = record("start end", "family machine before")


@dataclass(frozen=True, eq=False)
class Sketch(Bundle):
    """The rough timetable on which a sequence is packed."""

    spans: Array
    """For each lot."""
    deadlines: Array
    """For each job."""
    slots: Array
    last: Array
    """The last slot of each lane. Machines come first, and then the units of tools."""


@dataclass(frozen=True, eq=False)
class AnnealState(Bundle):
    trial: Schedule
    """Where a move is made. Between moves its lots and sequence equal `kept`'s."""
    kept: Schedule
    best: Schedule
    trial_floors: Snapshots
    kept_floors: Snapshots
    sketch: Sketch
    notes: Array
    critical: Array
    """The lots that add to the cost."""
    blocked: Array
    """Those of them that waited for a machine or tool, or have a changeover that counts."""
    scratch: Array
    keys: Array
    tally: Array
    yields: Array
    rng: Array

    def jump_to(self, schedule: Schedule) -> None:
        self.trial.lots[:] = schedule.lots
        self.trial.sequence[:] = schedule.sequence


def state_at(schedule: Schedule, rng: Array) -> AnnealState:
    count = len(schedule.lots)
    tally = np.zeros(4, TALLY)  # Only the first is used. The rest keep other threads' data away.
    tally["stride"] = stride = max(8, len(schedule.stations) + len(schedule.units) // 4)
    rows = count // stride + 1
    floors = Snapshots(np.tile(schedule.stations, rows), np.tile(schedule.units, rows))
    lanes = len(schedule.stations) + len(schedule.units)
    slots = np.zeros(lanes + 4 * count, SLOT)
    return AnnealState(
        trial=deepcopy(schedule),
        kept=deepcopy(schedule),
        best=deepcopy(schedule),
        trial_floors=floors,
        kept_floors=deepcopy(floors),
        sketch=Sketch(np.zeros(count, SPAN), np.zeros(count), slots, np.zeros(lanes, np.int32)),
        notes=np.zeros(count, NOTE),
        critical=np.zeros(count, np.int32),
        blocked=np.zeros(count, np.int32),
        scratch=np.zeros(count, np.int32),
        keys=np.zeros(count + lanes),
        tally=tally,
        yields=np.zeros(len(PASSES) * len(MOVES), YIELD),
        rng=rng,
    )


@inline
def cost_of(costs: CostWeights, measures: Array) -> float:
    cost = 0.0
    for name in range(len(MEASURES)):
        cost += costs.weights[name] * max(measures[name], costs.levels[name])
    return cost


@inline
def touch(state: AnnealState, index: int) -> Record:
    """Records that a move changes a lot, and returns it."""
    tally, lot = state.tally[0], state.trial.lots[index]
    tally.low = min(tally.low, lot.position)
    tally.high = max(tally.high, lot.position)
    tally.reach = max(tally.reach, state.notes[index].reach)
    return lot


@inline
def fetch_ahead(shop: Shop, state: AnnealState, position: int, step: int) -> None:
    """For a pass over the sequence. Lots are stored by job, so no processor foresees the next."""
    lots, sequence = state.trial.lots, state.trial.sequence
    if len(lots) > CACHED and 0 <= position + 2 * AHEAD * step < len(lots):
        prefetch(lots[sequence[position + 2 * AHEAD * step]])
        index = sequence[position + AHEAD * step]
        prefetch(shop.operations[lots[index].operation])
        prefetch(shop.options[lots[index].option])
        prefetch(state.kept.lots[index])
        prefetch(state.notes[index])


@inner
def copy_lots(source: Schedule, target: Schedule, low: int, end: int) -> None:
    """Copies the lots at a range of positions."""
    for position in range(low, end):
        index = source.sequence[position]
        target.sequence[position] = index
        target.lots[index] = source.lots[index]
    for name in range(len(MEASURES)):
        target.measures[name] = source.measures[name]
