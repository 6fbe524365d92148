"""Figures that no valid plan can beat, quick enough to work out for any plant."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from heapq import heappop, heappush, nlargest
from itertools import accumulate
from math import ceil, fsum, inf

from shopwright.evaluate.money import least_cost, most_value
from shopwright.evaluate.paths import Paths, Stage, may_decline, paths, required
from shopwright.evaluate.verdict import TOLERANCE
from shopwright.model import Order, Plant
from shopwright.model.open_time import OpenTime, shared_end
from shopwright.model.work import Changeovers, Job, open_jobs

DATED = ("tardiness", "late_orders", "penalty")
BOUNDED = ("makespan", "energy", "changeover", *DATED)
MOST_COMPARISONS = 200_000
"""Keeps the bounds that compare all pairs, of machine sets or of families, quick."""
BOTTLENECKS = 8
"""How many of the busiest pools are examined for due dates."""


@dataclass(frozen=True)
class Pool:
    """Machines, or the copies of a tool, and the work that nothing else can do."""

    resources: list[OpenTime]
    loads: list[tuple[Stage, float]]
    changeover: float = 0.0

    @cached_property
    def minutes(self) -> float:
        return fsum(minutes for _, minutes in self.loads)


def bounds(plant: Plant, objectives: Collection[str] = BOUNDED) -> dict[str, float]:
    """A bound for each of the objectives: from above for `value`, and else from below.

    Orders that a plan might decline count only where they would improve a figure.
    """
    every = open_jobs(plant)
    found = paths(plant, required(every) if may_decline(plant) else every)
    entries = _cheapest_entries(plant, every)
    changeovers = _machine_changeovers(plant, found, entries)
    pools = [*_machine_pools(found, changeovers), *_tool_pools(plant, found)]
    figures = {}
    if "makespan" in objectives:
        behind = [-latest for latest in found.latest_ends([0.0] * len(found.jobs))]
        figures["makespan"] = max([0.0, *found.ends, *(_pool_end(pool, behind) for pool in pools)])
    if "energy" in objectives or "energy_cost" in objectives:
        draws = any(routing.kw for routing in plant.routings)
        figures["energy"] = fsum(map(_least_kwh, found.stages if draws else ()))
    if "energy_cost" in objectives:
        figures["energy_cost"] = least_cost(plant, every, figures["energy"])
    if "value" in objectives:
        figures["value"] = most_value(plant, every)
    if "changeover" in objectives:
        by_family = _family_changeovers(plant, found, entries)
        figures["changeover"] = max(fsum(changeovers.values()), by_family)
    if any(name in objectives for name in DATED):
        figures |= _due_date_bounds(found, pools)
    whole = _whole_objectives(plant)
    return {
        name: float(ceil(figure - TOLERANCE)) if name in whole and figure < inf else figure
        for name, figure in figures.items()
        if name in objectives
    }


def _least_kwh(stage: Stage) -> float:
    return min([option.kwh(stage.operation.quantity) for option in stage.operation.options])


def _whole_objectives(plant: Plant) -> tuple[str, ...]:
    """With data in whole minutes, moving every lot as early as it can go makes all times whole."""
    times = {t for r in plant.routings for t in (r.minutes_each, r.minutes_fixed, r.wait_minutes)}
    times |= {order.release for order in plant.orders} | {row.minutes for row in plant.changeovers}
    times |= {time for row in plant.shifts for time in (row.start, row.end)}
    times |= {time for row in plant.downtime for time in (row.start, row.end)}
    if plant.clock and plant.shifts:
        times |= {plant.clock.start.second / 60, plant.clock.start.microsecond / 6e7}
    if any(time % 1 for time in times):
        return ()
    if any((order.due or 0) % 1 or order.weight % 1 for order in plant.orders):
        return ("makespan",)
    return ("makespan", "tardiness")


def _machine_pools(found: Paths, changeovers: dict[str, float]) -> Iterator[Pool]:
    """Each machine, all together, and the busiest of the sets that steps choose from."""
    groups: dict[frozenset[str], list[tuple[Stage, float]]] = defaultdict(list)
    for stage in found.stages:
        groups[frozenset([o.machine for o in stage.operation.options])].append((stage, stage.work))
    sets = [names for names in groups if len(names) > 1]
    busiest = nlargest(
        min(100, MOST_COMPARISONS // max(1, len(groups))),
        sets,
        key=lambda names: sum([minutes for _, minutes in groups[names]]) / len(names),
    )
    for names, loads in groups.items():
        if len(names) == 1:
            (name,) = names
            yield Pool([found.open_times[name, ()]], loads, changeovers.get(name, 0.0))
    for names in dict.fromkeys([*busiest, frozenset().union(*groups)]):
        if len(names) > 1:
            loads = [load for group, some in groups.items() if group <= names for load in some]
            yield Pool([found.open_times[name, ()] for name in sorted(names)], loads)


def _tool_pools(plant: Plant, found: Paths) -> Iterator[Pool]:
    loads = defaultdict(list)
    for stage in found.stages:
        options, quantity = stage.operation.options, stage.operation.quantity
        for tool in set(options[0].routing.tools):
            if held := min([o.routing.tools.count(tool) * o.minutes(quantity) for o in options]):
                loads[tool].append((stage, held))
    for row in plant.tools:
        if row.tool in loads and 0 < row.count <= len(plant.units) * 2:
            yield Pool([found.open_times[None, (row.tool,)]] * row.count, loads[row.tool])


def _pool_end(pool: Pool, behind: Sequence[float]) -> float:
    """The makespan that the pool's load forces. `behind` is what must follow each job."""
    size = len(pool.resources)
    tasks = sorted((s.head, minutes / size, s.tail + behind[s.job]) for s, minutes in pool.loads)
    loaded = max(
        shared_end(pool.resources, tasks[0][0], pool.minutes),
        shared_end(pool.resources, 0.0, pool.minutes + pool.changeover),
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


def _cheapest_entries(plant: Plant, jobs: Sequence[Job]) -> dict[tuple[str, str], float]:
    """By machine and family, the shortest changeover into it. What is missing counts as 0."""
    families: dict[str, set[str]] = defaultdict(set)
    for job in jobs if plant.changeovers else ():
        for operation in job.operations:
            for option in operation.options:
                families[option.machine].add(option.family)
    changeovers = Changeovers(plant)
    entries = {}
    for machine, names in families.items():
        mounted = plant.units[machine].family
        if len(names) ** 2 * len(families) <= MOST_COMPARISONS:
            for name in names - {mounted}:
                others = (names | {mounted}) - {name, ""}
                rows = [changeovers.between(machine, other, name) for other in others]
                entries[machine, name] = min((r.minutes if r else 0.0 for r in rows), default=0.0)
    return entries


def _machine_changeovers(
    plant: Plant, found: Paths, entries: dict[tuple[str, str], float]
) -> dict[str, float]:
    """A machine enters each family that only it can make, but one if nothing is mounted."""
    bound: dict[str, dict[str, float]] = defaultdict(dict)
    for stage in found.stages if entries else ():
        keys = {(option.machine, option.family) for option in stage.operation.options}
        if len(keys) == 1:
            machine, family = keys.pop()
            bound[machine][family] = entries.get((machine, family), 0.0)
    return {
        machine: fsum(each.values()) - (0.0 if plant.units[machine].family else max(each.values()))
        for machine, each in bound.items()
    }


def _family_changeovers(plant: Plant, found: Paths, entries: dict[tuple[str, str], float]) -> float:
    """Each family enters some machine, and a machine with nothing mounted takes one for free."""
    least: dict[str, float] = defaultdict(float)
    for stage in found.stages if entries else ():
        options = stage.operation.options
        family = options[0].family
        if all(option.family == family for option in options):
            entry = min([entries.get((option.machine, family), 0.0) for option in options])
            least[family] = max(least[family], entry)
    free = sum(not row.family for row in plant.units.values())
    return fsum(sorted(least.values(), reverse=True)[free:])


def _due_date_bounds(found: Paths, pools: list[Pool]) -> dict[str, float]:
    """Each order alone, or those that share a bottleneck together and the others alone."""
    alone = {
        place: _costs(job.order.weight, end - job.order.due)
        for place, (job, end) in enumerate(zip(found.jobs, found.ends, strict=True))
        if job.order.due is not None
    }
    best = {name: fsum(costs[name] for costs in alone.values()) for name in DATED}
    total = dict(best)
    busiest = nlargest(BOTTLENECKS, pools, key=lambda pool: pool.minutes / len(pool.resources))
    for pool in busiest if alone else ():
        queue = _queue(found, pool)
        for name, figure in (_queue_costs(list(queue.values())) if queue else {}).items():
            others = total[name] - fsum(alone[place][name] for place in queue)
            best[name] = max(best[name], figure + others)
    return best


def _costs(weight: float, late: float) -> dict[str, float]:
    late = late if late > TOLERANCE else 0.0
    return {
        "tardiness": weight * late,
        "late_orders": weight * (late > 0),
        "penalty": weight * late**2,
    }


@dataclass(frozen=True, slots=True)
class Queued:
    """An order at a pool that is taken as one fast machine, whose clock starts with its work."""

    minutes: float
    due: float
    weight: float


def _queue(found: Paths, pool: Pool) -> dict[int, Queued]:
    minutes: dict[int, float] = defaultdict(float)
    orders: dict[int, Order] = {}
    tails: dict[int, float] = {}
    for stage, load in pool.loads:
        order = found.jobs[stage.job].order
        if order.due is not None and order.weight > 0:
            minutes[stage.job] += load / len(pool.resources)
            orders[stage.job] = order
            tails[stage.job] = min(stage.tail, tails.get(stage.job, inf))
    head = min(stage.head for stage, _ in pool.loads)
    return {
        job: Queued(minutes[job], (order.due or 0.0) - tails[job] - head, order.weight)
        for job, order in orders.items()
    }


def _queue_costs(queue: list[Queued]) -> dict[str, float]:
    """The k-th order ends no sooner than the k shortest do; pair those ends with sorted due dates.

    Weighted lateness, which Smith's rule minimises, is a second bound on tardiness.
    """
    weights = sorted(each.weight for each in queue)
    ends = accumulate(sorted(each.minutes for each in queue))
    dues = sorted(each.due for each in queue)
    late = [end - due for end, due in zip(ends, dues, strict=True) if end > due + TOLERANCE]
    smith = sorted(queue, key=lambda each: each.minutes / each.weight)
    smith_ends = accumulate(each.minutes for each in smith)
    lateness = fsum(q.weight * (end - q.due) for q, end in zip(smith, smith_ends, strict=True))
    return {
        "tardiness": max(weights[0] * fsum(late), lateness),
        "late_orders": fsum(weights[: _fewest_late(queue)]),
        "penalty": weights[0] * fsum(minutes**2 for minutes in late),
    }


def _fewest_late(queue: list[Queued]) -> int:
    """Moore and Hodgson's rule: in order of due date, and when one is late, drop the longest."""
    kept: list[float] = []
    now = 0.0
    for each in sorted(queue, key=lambda each: each.due):
        heappush(kept, -each.minutes)
        now += each.minutes
        if now > each.due + TOLERANCE:
            now += heappop(kept)
    return len(queue) - len(kept)
