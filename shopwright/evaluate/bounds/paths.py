"""How early each operation could run, and how much must follow it, if it never had to queue."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import ceil, inf

from shopwright.model import Plant
from shopwright.model.calendars import DAY, Calendars
from shopwright.model.features import JOB_SHOP, UNDER_WAY
from shopwright.model.objectives import limiting
from shopwright.model.open_time import OpenTimes
from shopwright.model.precedence import Key
from shopwright.model.work import Job, Operation

FURTHEST = 1000 * DAY
"""Bounds follow shifts no further than this."""

PATHS_HOLD_UNDER = JOB_SHOP.plus(*UNDER_WAY)
"""The features under which no plan ends an order sooner than `paths` says."""


@dataclass(frozen=True, slots=True)
class Stage:
    """An operation with the least times that any valid plan gives it."""

    job: int
    operation: Operation
    head: float
    """Its earliest start."""
    work: float
    """Open minutes of a machine, however it is split."""
    length: float
    """Minutes from its start to its end."""
    tail: float
    """Minutes from its end to the end of its order."""


@dataclass(frozen=True)
class Paths:
    jobs: tuple[Job, ...]
    stages: list[Stage]
    """Each stands after those that it follows."""
    ends: list[float]
    """The earliest end of each job."""
    open_times: OpenTimes

    def latest_ends(self, limits: Iterable[float]) -> list[float]:
        """When each job must end if it, and all that come after it, are to keep their limits."""
        latest = list(limits)
        places = {job.order.order: place for place, job in enumerate(self.jobs)}
        for stage in reversed(self.stages):
            for arc in stage.operation.arcs:
                if not arc.within_order:
                    before = places[arc.before[0]]
                    start = latest[stage.job] - stage.tail - stage.length
                    latest[before] = min(latest[before], start)
        return latest


def may_decline(plant: Plant) -> bool:
    """Whether the plant gives any ground for declining an optional order."""
    has_windows = bool(plant.shifts or plant.downtime)
    return (
        bool(limiting(plant.objectives))
        or plant.within is not None
        or any(order.deadline is not None for order in plant.orders)
        or (has_windows and not all(routing.pausable for routing in plant.routings))
    )


def paths(plant: Plant, jobs: tuple[Job, ...]) -> Paths:
    """Follows the arcs among the jobs, which must include all that they wait for."""
    operations = {each.key: each for job in jobs for each in job.operations}
    works = {key: each.least_minutes for key, each in operations.items()}
    lengths = {key: _parallel(o) if o.splits else works[key] for key, o in operations.items()}
    released = max((each.release for each in operations.values()), default=0.0)
    horizon = min(FURTHEST, released + 14 * DAY + 6 * sum(works.values()))
    found = Paths(jobs, [], [], OpenTimes(Calendars(plant, ceil(horizon))))

    lags = {
        arc: min([arc.lag(option.routing) for option in operations[arc.before].options])
        for each in operations.values()
        for arc in each.arcs
    }
    busy = {
        each.options[0].machine: _earliest_end(found.open_times, each, 0.0, each.least_minutes)
        for each in operations.values()
        if each.running and not plant.units[each.options[0].machine].unlimited
    }
    ends: dict[Key, float] = {}
    for place, job in enumerate(jobs):
        tails = {each.key: 0.0 for each in job.operations}
        for arc in reversed(job.arcs):
            behind = lags[arc] + lengths[arc.after] + tails[arc.after]
            tails[arc.before] = max(tails[arc.before], behind)
        for each, key in zip(job.operations, tails, strict=True):
            head = max([each.release, *[ends[arc.before] + lags[arc] for arc in each.arcs]])
            if busy and not each.running:
                head = max(head, min([busy.get(option.machine, 0.0) for option in each.options]))
            work = 0.0 if any(option.round_the_clock for option in each.options) else works[key]
            found.stages.append(Stage(place, each, head, work, lengths[key], tails[key]))
            ends[key] = _earliest_end(found.open_times, each, head, lengths[key])
        found.ends.append(max([ends[key] for key in tails]))
    return found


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
        open_time, pausable = open_times.of(option), option.routing.pausable
        end = min(end, open_time.place(head, option.minutes(least), pausable)[1])
    if not operation.splits:
        return end
    machines = [option.machine for option in operation.options]
    alone = len(set(machines)) == len(machines)
    keys = [(o.machine, o.routing.tools if alone else ()) for o in operation.options]
    return max(end, min(open_times[key].place(head, length)[1] for key in keys))
