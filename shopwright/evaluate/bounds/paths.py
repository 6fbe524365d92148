"""How early each operation could run, and how much must follow it, if it never had to queue."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import ceil, inf

from shopwright.model import Plant
from shopwright.model.calendars import DAY, Calendars
from shopwright.model.open_time import OpenTimes
from shopwright.model.work import Job, Operation

FURTHEST = 1000 * DAY
"""Bounds follow shifts no further than this."""


@dataclass(frozen=True, slots=True)
class Stage:
    """An operation with the least times that any valid plan gives it."""

    job: int
    operation: Operation
    head: float
    """Its earliest start."""
    work: float
    """Machine minutes, however it is split."""
    tail: float
    """Minutes from its end to the end of its order."""


@dataclass(frozen=True)
class Paths:
    jobs: tuple[Job, ...]
    stages: list[Stage]
    ends: list[float]
    """The earliest end of each job."""
    spans: list[float]
    """The least minutes from each job's start to its end."""
    open_times: OpenTimes

    def latest_ends(self, limits: Iterable[float]) -> list[float]:
        """When each job must end if it, and all that come after it, are to keep their limits."""
        latest = list(limits)
        for place in reversed(range(len(self.jobs))):
            for before in self.jobs[place].after:
                latest[before] = min(latest[before], latest[place] - self.spans[place])
        return latest


def may_decline(plant: Plant) -> bool:
    """Whether the plant gives any ground for declining an optional order."""
    has_windows = bool(plant.shifts or plant.downtime)
    return (
        not {"value", "energy_cost"}.isdisjoint(plant.objectives)
        or plant.within is not None
        or any(order.deadline is not None for order in plant.orders)
        or (has_windows and not all(routing.pausable for routing in plant.routings))
    )


def required(jobs: Sequence[Job]) -> tuple[Job, ...]:
    """The jobs that are not optional, with those that they wait for."""
    needed = {place for place, job in enumerate(jobs) if not job.order.optional}
    if len(needed) == len(jobs):
        return tuple(jobs)
    for place in reversed(range(len(jobs))):
        if place in needed:
            needed.update(jobs[place].after)
    places = {old: new for new, old in enumerate(sorted(needed))}
    return tuple(replace(jobs[p], after=tuple(places[a] for a in jobs[p].after)) for p in places)


def paths(plant: Plant, jobs: tuple[Job, ...]) -> Paths:
    works = [[_least_work(each) for each in job.operations] for job in jobs]
    released = max((job.order.release for job in jobs), default=0.0)
    horizon = min(FURTHEST, max(0.0, released) + 14 * DAY + 6 * sum(map(sum, works)))
    found = Paths(jobs, [], [], [], OpenTimes(Calendars(plant, ceil(horizon))))
    for place, job in enumerate(jobs):
        _follow(found, place, job, works[place])
    return found


def _follow(found: Paths, place: int, job: Job, works: list[float]) -> None:
    operations = job.operations
    lengths = [_parallel(o) if o.splits else w for o, w in zip(operations, works, strict=True)]
    waits = [min(o.routing.wait_minutes for o in each.options) for each in operations[:-1]] + [0.0]
    left = sum(lengths) + sum(waits)
    found.spans.append(left)
    head = max(0.0, job.order.release, *(found.ends[before] for before in job.after))
    for operation, work, length, wait in zip(operations, works, lengths, waits, strict=True):
        found.stages.append(Stage(place, operation, head, work, max(0.0, left - length)))
        head = _earliest_end(found.open_times, operation, head, length) + wait
        left -= length + wait
    found.ends.append(head)


def _least_work(operation: Operation) -> float:
    return min([option.minutes(operation.quantity) for option in operation.options])


def _parallel(operation: Operation) -> float:
    """The minutes that the busiest machine works at least, with the step split among them all."""
    rates: dict[str, float] = {}
    for option in operation.options:
        each = option.routing.minutes_each
        rates[option.machine] = max(rates.get(option.machine, 0.0), 1 / each if each else inf)
    fixed = min(option.routing.minutes_fixed for option in operation.options)
    smallest = min(option.minutes(operation.min_lot) for option in operation.options)
    return max(smallest, fixed + operation.quantity / sum(rates.values()))


def _earliest_end(open_times: OpenTimes, operation: Operation, head: float, length: float) -> float:
    least = operation.min_lot if operation.splits else operation.quantity
    end = inf
    for option in operation.options:
        routing = option.routing
        open_time = open_times[option.machine, routing.tools]
        end = min(end, open_time.place(head, option.minutes(least), routing.pausable)[1])
    if not operation.splits:
        return end
    machines = [option.machine for option in operation.options]
    alone = len(set(machines)) == len(machines)
    keys = [(o.machine, o.routing.tools if alone else ()) for o in operation.options]
    return max(end, min(open_times[key].place(head, length)[1] for key in keys))
