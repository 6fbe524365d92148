"""A plant as chains of steps that pay for machine time, in the arrays that the kernel reads.

Time is not rounded. The starts of a step are cut into slots of one width, counted from its earliest
start, and a slot is given the least cost of any start in it. So the bound holds for any minutes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter

import numpy as np

from shopwright.evaluate import TOLERANCE
from shopwright.evaluate.bounds.paths import Paths, Stage, machine_minutes
from shopwright.model import Plant
from shopwright.model.calendars import Windows
from shopwright.model.open_time import SLIVER
from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.jit.records import record, records, span

COSTS: dict[str, Callable[[Array], Array]] = {
    "tardiness": lambda late: late,
    "late_orders": np.sign,
    "penalty": np.square,
}
"""By objective: the least that so many minutes late cost, at a weight of 1."""
SLOTS_IN_ALL, FEWEST_SLOTS, MOST_SLOTS = 60_000, 40, 600
ALWAYS: Windows = ((0.0, np.inf),)

CHAIN = record("", "step_from step_to")
STEP = record("", "way_from way_to")
WAY = record("length share", "prices_from")
SLOT = record("opened cost", "following")


@dataclass(frozen=True, eq=False)
class Chains(Bundle):
    """Machines that are alike form a pool, which has a price for each width of its open time."""

    chains: Array
    steps: Array
    ways: Array
    """`length` is in widths, and `share` is the part of a machine that the work takes."""
    slots: Array
    """For each way, `count` and one more: the widths for which its pool has been open when the
    slot begins, the cost of lateness, and the first slot that the next step can then have."""
    count: int
    capacity: Array
    """For each pool, `count` and one more: its machines."""


@dataclass(frozen=True)
class _Way:
    minutes: float
    windows: Windows = ALWAYS
    """When the work goes on."""
    share: float = 0.0
    pool: int = 0


def chains_of(plant: Plant, found: Paths, horizon: float) -> Chains | None:
    """For the first objective, with prices up to the horizon. None if no order can be late."""
    alike: dict[tuple[str, Windows], list[str]] = {}
    for name, row in plant.units.items():
        alike.setdefault((row.machine, found.open_times[name, ()].windows), []).append(name)
    pool_of = {name: pool for pool, names in enumerate(alike.values()) for name in names}
    paths = [
        _longest_path(found, list(stages))
        for job, stages in groupby(found.stages, attrgetter("job"))
        if found.jobs[job].order.due is not None and found.jobs[job].order.weight > 0
    ]
    choices = {id(stage): _ways(found, stage, pool_of) for path in paths for stage in path}
    if not choices:
        return None
    count = int(np.clip(SLOTS_IN_ALL / sum(map(len, choices.values())), FEWEST_SLOTS, MOST_SLOTS))
    slots = _Slots(plant, found, count, horizon / count, [windows for _, windows in alike])
    steps: list[dict[str, int]] = []
    ways: list[dict[str, float]] = []
    chains, tables = [], []
    for path in paths:
        chains.append(span("step", len(steps), len(steps) + len(path)))
        for stage, following in zip(path, [*path[1:], None], strict=True):
            own = choices[id(stage)]
            steps.append(span("way", len(ways), len(ways) + len(own)))
            for way in own:
                length, first = way.minutes / slots.width, way.pool * (count + 1)
                ways.append({"length": length, "share": way.share, "prices_from": first})
                tables.append(slots.of(stage, way, following))
    capacity = np.repeat([float(len(names)) for names in alike.values()], count + 1)
    arrays = records(CHAIN, chains), records(STEP, steps), records(WAY, ways)
    return Chains(*arrays, np.concatenate(tables, dtype=SLOT), count, capacity)


def _longest_path(found: Paths, stages: list[Stage]) -> list[Stage]:
    """Of one order's steps. The others could be put off for nothing, so they pay no prices."""
    by_key = {stage.operation.key: stage for stage in stages}
    lasts = [by_key[each.key] for each in found.jobs[stages[0].job].lasts]
    path, before = [], lasts
    while before:
        path.append(max(before, key=lambda stage: stage.head + stage.length))
        before = [by_key[arc.before] for arc in path[-1].operation.arcs if arc.within_order]
    return path[::-1]


def _ways(found: Paths, stage: Stage, pool_of: dict[str, int]) -> list[_Way]:
    """A step that may run in several lots only takes its time, and pays nothing."""
    operation = stage.operation
    if operation.divides:
        return [_Way(stage.length)]
    ways = []
    for option in operation.options:
        minutes = option.minutes(operation.quantity)
        share = machine_minutes(operation, option) / minutes if minutes else 0.0
        share = 0.0 if operation.running and option.capacity else share  # It may be overfull.
        windows = found.open_times.of(option).windows
        ways.append(_Way(minutes, windows, share, pool_of[option.machine]))
    return list(dict.fromkeys(ways))


class _Slots:
    def __init__(
        self, plant: Plant, found: Paths, count: int, width: float, pools: list[Windows]
    ) -> None:
        self.width, self._count, self._found = width, count, found
        self._cost, self._delays = COSTS[plant.objectives[0]], width * np.arange(count + 1)
        self._pools = [_Hours(windows) for windows in pools]
        self._hours: dict[int, _Hours] = {}

    def of(self, stage: Stage, way: _Way, following: Stage | None) -> Array:
        """The last slot has no end, so it reaches the time that costs nothing."""
        if id(way.windows) not in self._hours:
            self._hours[id(way.windows)] = _Hours(way.windows)
        starts, slots = stage.head + self._delays, np.zeros(self._count + 1, SLOT)
        ends = self._hours[id(way.windows)].ends(starts, way.minutes)
        slots["opened"] = np.minimum(self._pools[way.pool].until(starts) / self.width, self._count)
        slots["opened"][-1] = self._count
        if following:
            arc = next(a for a in following.operation.arcs if a.before == stage.operation.key)
            delays = self._found.links[arc].ready(starts, ends) - following.head
            slots["following"] = np.clip(delays / self.width + 1e-9, 0, self._count - 1)
        else:
            order = self._found.jobs[stage.job].order
            late = np.maximum(ends, self._found.ends[stage.job]) - order.due
            slots["cost"] = order.weight * self._cost(np.where(late > TOLERANCE, late, 0.0))
        return slots


class _Hours:
    """`OpenTime` for many moments at once, and for work that may pause."""

    def __init__(self, windows: Windows) -> None:
        self._opens, closes = np.array(windows).T
        self._lengths = closes - self._opens
        self._before = np.append(0.0, self._lengths[:-1].cumsum())

    def until(self, moments: Array) -> Array:
        at = np.maximum(self._opens.searchsorted(moments) - 1, 0)
        return self._before[at] + (moments - self._opens[at]).clip(0.0, self._lengths[at])

    def ends(self, starts: Array, minutes: float) -> Array:
        if minutes <= SLIVER:
            return starts
        worked = self.until(starts) + minutes
        at = self._before.searchsorted(worked - SLIVER) - 1
        return self._opens[at] + worked - self._before[at]
