"""What a tabu search leaves as it is: the lots, the arcs between them, and their ways to run.

A node is a lot that has pieces and has not begun. A resource is a machine or one unit of a tool.
Each way on an unlimited machine has a resource to itself.
"""

from copy import deepcopy
from dataclasses import dataclass

import numpy as np

from shopwright.solvers import support
from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, inline
from shopwright.solvers.jit.records import record
from shopwright.solvers.shop.arrays import NONE, Schedule, Shop
from shopwright.solvers.shop.measures import evaluate
from shopwright.solvers.shop.problem import Problem
from shopwright.solvers.shop.tabu.calendars import Calendars, calendars_of, number_of

# The last lots of an order have its `limit`. The steps before and after it are ranges of `links`.
TASK = record("release limit", "lot way_from way_to earlier_from earlier_to later_from later_to")
WAY = record("work lag", "machine calendar need_from need_to family pausable option")
# `table` is NONE unless it has changeovers. Their calendars begin at `kits`.
RESOURCE = record("free", "mounted table named kits")
CHANGE = record("minutes", "kit")
NEED = record("", "unit_from unit_to")


@dataclass(frozen=True, eq=False)
class Network(Bundle):
    tasks: Array
    """One for each node. They are numbered as they begin, so neighbours share the cache."""
    links: Array
    ways: Array
    resources: Array
    needs: Array
    changes: Array
    change_calendars: Array
    calendars: Calendars
    slot_bits: int
    """A node has two to this power of slots, one for each resource that it may hold."""
    plain: bool
    """Whether the nodes form chains, with no wait, calendar, changeover or tool."""


@dataclass(frozen=True, eq=False)
class Solution(Bundle):
    order: Array
    """The nodes, each after all that it waits for."""
    ways: Array
    held: Array
    """The resource of each slot. Where it is NONE, the unit that fits best is taken."""


def suits(problem: Problem) -> bool:
    """Whether the makespan comes first, and the graph knows all that can hold up a lot.

    Jobs of one step each are left to annealing, which balances loads better.
    """
    shop, plant = problem.shop, problem.plant
    return bool(
        plant.objectives[0] == "makespan"
        and support.TABU.covers(plant)
        and len(shop.operations) > len(shop.jobs)
        and not (shop.coupled or len(shop.anchors) or shop.options["setup_from"].any())
        and (shop.changes["need_from"] == shop.changes["need_to"]).all()
    )


def network_of(shop: Shop, schedule: Schedule) -> Network:
    """For the lots into which the schedule cuts the work."""
    floor = deepcopy(schedule)
    running = shop.operations["running"][floor.lots["operation"]] > 0
    floor.lots["quantity"][~running] = 0
    evaluate(shop, floor)
    lots = _lots_by_start(schedule, running)
    operations = shop.operations[schedule.lots["operation"][lots]]
    tasks = np.zeros(len(lots), TASK)
    tasks["lot"], tasks["release"] = lots, operations["release"]
    ending = shop.links[_spread(shop.jobs["last_from"], shop.jobs["last_to"])[1]]
    tasks["limit"] = np.where(np.isin(lots, ending), shop.jobs["limit"][operations["job"]], np.inf)
    node_of = np.full(len(running), NONE)
    node_of[lots] = np.arange(len(lots))
    links = np.zeros(0, np.int32)
    for side in ("earlier", "later"):
        owners, places = _spread(operations[f"{side}_from"], operations[f"{side}_to"])
        others = shop.links[places]
        if side == "earlier":
            np.maximum.at(tasks["release"], owners, floor.lots["handover"][others])
        known = node_of[others] != NONE
        _set_ranges(tasks, side, owners[known], len(links))
        links = np.append(links, node_of[others[known]].astype(np.int32))
    ways = _ways(shop, schedule, tasks, operations)
    resources = _resources(shop, floor, ways)
    needs, changes = np.zeros(len(shop.needs), NEED), np.zeros(len(shop.change_of), CHANGE)
    for name in ("unit_from", "unit_to"):
        needs[name] = shop.needs[name] + len(shop.machines)
    ruled = shop.change_of != NONE
    for name in ("minutes", "kit"):
        changes[name][ruled] = shop.changes[name][shop.change_of[ruled]]
    kits = number_of(shop.change_calendars).reshape(-1, len(shop.machines)).T.flatten()
    slot_bits = int((ways["need_to"] - ways["need_from"]).max(initial=0)).bit_length()
    joins = [(tasks[f"{side}_to"] - tasks[f"{side}_from"] > 1) for side in ("earlier", "later")]
    rules = (*joins, ways["lag"], ways["calendar"], resources["table"] != NONE)
    plain = not (slot_bits or any(rule.any() for rule in rules))
    calendars = calendars_of(shop.windows)
    return Network(tasks, links, ways, resources, needs, changes, kits, calendars, slot_bits, plain)


def solution_of(network: Network, schedule: Schedule, otherwise: Array | None = None) -> Solution:
    """A lot that the schedule runs in no way of the network takes its way in `otherwise`."""
    tasks = network.tasks
    lots = schedule.lots[tasks["lot"]]
    owners = np.repeat(np.arange(len(tasks)), tasks["way_to"] - tasks["way_from"])
    taken = np.flatnonzero(network.ways["option"] == lots["option"][owners])
    taken = taken[lots["quantity"][owners[taken]] > 0]
    ways = (tasks["way_from"] if otherwise is None else otherwise).copy()
    ways[owners[taken]] = taken
    order = np.argsort(np.argsort(schedule.sequence)[tasks["lot"]]).astype(np.int32)
    return Solution(order, ways, np.full(len(tasks) << network.slot_bits, NONE, np.int32))


def schedule_of(shop: Shop, network: Network, solution: Solution, like: Schedule) -> Schedule:
    """The solution as the evaluator times it. `like` is the schedule that the network is of."""
    schedule = deepcopy(like)
    lots, ways, nodes = schedule.lots, network.ways[solution.ways], network.tasks["lot"]
    lots["option"][nodes], lots["work"][nodes] = ways["option"], ways["work"]
    lots["machine"], lots["hold"] = shop.options["machine"][lots["option"]], 0.0
    turns = np.full(len(lots), -1)
    turns[nodes[solution.order]] = np.arange(len(nodes))
    turns = _with_other_lots(shop, turns)[like.sequence]
    schedule.sequence[:] = like.sequence[np.argsort(turns, kind="stable")]
    evaluate(shop, schedule)
    return schedule


def _with_other_lots(shop: Shop, turns: Array) -> Array:
    """Gives each lot without a turn that of the last lot before it, by its steps."""
    operations, filled = shop.operations, turns.copy()
    lot_operations, _ = _spread(operations["lot_from"], operations["lot_to"])
    others = np.flatnonzero(turns < 0)
    rows = operations[lot_operations[others]]
    owners, places = _spread(rows["earlier_from"], rows["earlier_to"])
    while True:
        before = filled.copy()
        np.maximum.at(filled, others[owners], before[shop.links[places]])
        if (filled == before).all():
            return filled


def _lots_by_start(schedule: Schedule, running: Array) -> Array:
    lots = np.flatnonzero((schedule.lots["quantity"] > 0) & ~running)
    return lots[np.argsort(schedule.lots["start"][lots], kind="stable")]


def _spread(firsts: Array, ends: Array) -> tuple[Array, Array]:
    """For each place in some ranges: the number of its range, and the place."""
    counts = ends - firsts
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (ends - np.cumsum(counts))[owners]


def _set_ranges(tasks: Array, name: str, owners: Array, first: int) -> None:
    counts = np.bincount(owners, minlength=len(tasks))
    tasks[f"{name}_to"] = first + np.cumsum(counts)
    tasks[f"{name}_from"] = tasks[f"{name}_to"] - counts


def _ways(shop: Shop, schedule: Schedule, tasks: Array, operations: Array) -> Array:
    """The options that each lot is small enough for."""
    owners, numbers = _spread(operations["option_from"], operations["option_to"])
    lots = schedule.lots[["quantity", "option"]][tasks["lot"][owners]]
    fits = (lots["quantity"] <= shop.options["most"][numbers]) | (lots["option"] == numbers)
    _set_ranges(tasks, "way", owners[fits], 0)
    options, ways = shop.options[numbers[fits]], np.zeros(fits.sum(), WAY)
    for name in ("machine", "need_from", "need_to", "family", "pausable"):
        ways[name] = options[name]
    ways["work"] = options["fixed"] + lots["quantity"][fits] * options["each"]
    ways["lag"], ways["option"] = options["wait"], numbers[fits]
    ways["calendar"] = number_of(options["calendar"])
    ways["pausable"] |= options["calendar"] == NONE
    return ways


def _resources(shop: Shop, floor: Schedule, ways: Array) -> Array:
    """Machines, units, and a copy of its machine for each unlimited way, which is led to that."""
    machines, units = np.zeros(len(shop.machines), RESOURCE), np.zeros(len(floor.units), RESOURCE)
    machines["free"], machines["mounted"] = floor.stations["free"], floor.stations["family"]
    machines["named"], tables = shop.machines["named"], shop.machines["table"]
    timed = np.append(shop.changes["minutes"], 0.0)[shop.change_of] > 0
    so_far = np.append(0, np.cumsum(timed))
    changes = so_far[tables + (machines["named"] + 1) ** 2] > so_far[tables]
    machines["table"] = np.where(changes, tables, NONE)
    machines["kits"] = np.arange(len(machines)) * (len(shop.change_calendars) // len(machines))
    units["free"], units["mounted"], units["table"] = floor.units["free"], NONE, NONE
    unlimited = np.flatnonzero(shop.options["unlimited"][ways["option"]])
    copies = machines[ways["machine"][unlimited]]
    ways["machine"][unlimited] = len(machines) + len(units) + np.arange(len(unlimited))
    return np.concatenate([machines, units, copies], dtype=RESOURCE)


@inline
def change_between(network: Network, resource: int, earlier: int, later: int) -> int:
    """The place in `changes` for two families on a resource, or NONE."""
    row = network.resources[resource]
    if row.table == NONE or earlier == later or min(earlier, later) == NONE:
        return NONE
    return row.table + min(earlier, row.named) * (row.named + 1) + min(later, row.named)


@inline
def setup_between(network: Network, resource: int, earlier: int, later: int) -> float:
    """The minutes of that changeover."""
    change = change_between(network, resource, earlier, later)
    return 0.0 if change == NONE else network.changes[change].minutes
