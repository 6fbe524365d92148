"""Machines, tools and operators with the work that only they can do, and the makespan it forces."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from heapq import heappop, heappush, nlargest
from itertools import islice
from math import ceil, fsum, inf

from shopwright.evaluate.bounds.paths import Paths, Stage, own_minutes
from shopwright.model import Plant
from shopwright.model.open_time import OpenTime, shared_end
from shopwright.model.work import work_of

MOST_COMPARISONS = 200_000
"""Keeps the bounds that compare all pairs, of machine sets or of families, quick."""
_OVERFILL = 1e-4
"""The share of a load that rounding errors may add up to."""


@dataclass(frozen=True)
class Pool:
    """Machines, operators or the copies of a tool, and the work that nothing else can do."""

    resources: list[OpenTime]
    loads: list[tuple[Stage, float]]
    changeover: float = 0.0
    unfilled: float = 0.0
    """Minutes that ovens lose, since they run whole loads."""

    @cached_property
    def minutes(self) -> float:
        return fsum(minutes for _, minutes in self.loads)


def machine_pools(found: Paths, changeovers: dict[str, float]) -> Iterator[Pool]:
    """Each machine, all together, and the busiest of the sets that steps choose from."""
    groups: dict[frozenset[str], list[tuple[Stage, float]]] = defaultdict(list)
    for stage in found.stages:
        options = stage.operation.options
        if not any(option.unlimited for option in options):
            groups[frozenset([option.machine for option in options])].append((stage, stage.work))
    sets = [names for names in groups if len(names) > 1]
    busiest = nlargest(
        min(100, MOST_COMPARISONS // max(1, len(groups))),
        sets,
        key=lambda names: sum([minutes for _, minutes in groups[names]]) / len(names),
    )
    for names, loads in groups.items():
        if len(names) == 1:
            (name,) = names
            yield Pool(
                [found.open_times[name, ()]], loads, changeovers.get(name, 0.0), _unfilled(loads)
            )
    for names in dict.fromkeys([*busiest, frozenset().union(*groups)]):
        if len(names) > 1:
            loads = [load for group, some in groups.items() if group <= names for load in some]
            yield Pool(
                [found.open_times[name, ()] for name in sorted(names)], loads, 0.0, _unfilled(loads)
            )


def _unfilled(loads: list[tuple[Stage, float]]) -> float:
    """At best a family fills load after load, the longest lots first, cut wherever one is full."""
    families: dict[str, list[tuple[float, float, float]]] = defaultdict(list)
    for stage, minutes in loads:
        operation, options = stage.operation, stage.operation.options
        if minutes and all(o.capacity and o.family == options[0].family for o in options):
            length = min(o.minutes(operation.smallest_lot) for o in options)
            filled = min(o.room(operation.quantity) / (o.capacity or inf) for o in options)
            families[options[0].family].append((length, filled, minutes))
    lost = 0.0
    for lots in families.values():
        filled, begun, total = 0.0, 0, 0.0
        for length, more, minutes in sorted(lots, reverse=True):
            filled += more
            total += length * (ceil(filled - _OVERFILL) - begun) - minutes
            begun = ceil(filled - _OVERFILL)
        lost += max(0.0, total)
    return lost


def operator_pools(plant: Plant, found: Paths) -> Iterator[Pool]:
    """The people among whom each step chooses, and all of them together."""
    if not plant.operators:
        return
    skilled = cache(work_of(plant).resources.skilled)
    groups: dict[frozenset[str], list[tuple[Stage, float]]] = defaultdict(list)
    for stage in found.stages:
        operation, options = stage.operation, stage.operation.options
        if all(o.routing.operator_skill and not o.round_the_clock for o in options):
            names = frozenset(name for o in options for name in skilled(o.routing.operator_skill))
            minutes = min(o.routing.operator_share * own_minutes(operation, o) for o in options)
            groups[names].append((stage, minutes))
    attendance = found.open_times.calendars.attendance
    for names in filter(None, dict.fromkeys([*islice(groups, 100), frozenset().union(*groups)])):
        loads = [load for group, some in groups.items() if group <= names for load in some]
        yield Pool([OpenTime(attendance(name)) for name in sorted(names)], loads)


def tool_pools(plant: Plant, found: Paths) -> Iterator[Pool]:
    loads = defaultdict(list)
    for stage in found.stages:
        options, quantity = stage.operation.options, stage.operation.quantity
        for tool in set(options[0].routing.tools) if not options[0].round_the_clock else ():
            if held := min([o.routing.tools.count(tool) * o.minutes(quantity) for o in options]):
                loads[tool].append((stage, held))
    resources = work_of(plant).resources
    for row in resources.tools.values():
        if row.tool in loads and 0 < row.count <= len(resources.machines) * 2:
            yield Pool([found.open_times[None, (row.tool,)]] * row.count, loads[row.tool])


def pool_end(pool: Pool, behind: Sequence[float]) -> float:
    """The makespan that the pool's load forces. `behind` is what must follow each job."""
    size = len(pool.resources)
    tasks = sorted((s.head, minutes / size, s.tail + behind[s.job]) for s, minutes in pool.loads)
    loaded = max(
        shared_end(pool.resources, tasks[0][0], pool.minutes + pool.unfilled),
        shared_end(pool.resources, 0.0, pool.minutes + pool.unfilled + pool.changeover),
    )
    least_tail = min(tail for _, _, tail in tasks)
    return max(_preemptive_end(tasks), loaded + least_tail)


def _preemptive_end(tasks: list[tuple[float, float, float]]) -> float:
    """Jackson's rule for sorted (head, minutes, tail) on one machine: the longest tail first."""
    waiting: list[tuple[float, float]] = []
    now = end = 0.0
    for head, minutes, tail in [*tasks, (inf, 0.0, 0.0)]:
        while waiting and now < head:
            urgency, left = heappop(waiting)
            if now + left > head:
                heappush(waiting, (urgency, left - (head - now)))
                break
            now += left
            end = max(end, now - urgency)
        now = head
        heappush(waiting, (-tail, minutes))
    return end
