"""How early each operation could run, and how much must follow it, if it never had to queue."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import ceil, inf
from typing import Any, NamedTuple

from shopwright.evaluate.bounds.supplies import Supplies
from shopwright.model import Plant
from shopwright.model.calendars import DAY, Calendars
from shopwright.model.features import FACTORY
from shopwright.model.objectives import limiting
from shopwright.model.open_time import OpenTimes
from shopwright.model.pieces import CRUMB, tidy
from shopwright.model.precedence import Arc, Key
from shopwright.model.routings import Option
from shopwright.model.work import Job, Operation, Work, work_of

FURTHEST = 1000 * DAY
"""Bounds follow shifts no further than this."""

PATHS_HOLD_UNDER = FACTORY
"""The features under which no plan ends an order sooner than `paths` says."""


@dataclass(frozen=True, slots=True)
class Stage:
    """An operation with the least times that any valid plan gives it."""

    job: int
    operation: Operation
    head: float
    """Its earliest start."""
    work: float
    """Open minutes for which it keeps a machine from other work, however it is split."""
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
    lapsed: list[Stage]
    """Those that cannot begin while any of their routings is valid."""
    links: dict[Arc, "Link"]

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
        bool(limiting(plant.aims))
        or plant.within is not None
        or any(order.deadline is not None for order in plant.orders)
        or any((r.valid_until, r.max_wait_minutes) != (None, None) for r in plant.routings)
        or (has_windows and not all(routing.pausable for routing in plant.routings))
    )


def paths(plant: Plant, jobs: tuple[Job, ...]) -> Paths:
    """Follows the arcs among the jobs, which must include all that they wait for."""
    operations = {each.key: each for job in jobs for each in job.operations}
    lengths = {key: _length(each) for key, each in operations.items()}
    released = max([0.0, *(o.release for o in operations.values()), *work_of(plant).stores.times])
    serial = sum(max(each.least_minutes, lengths[key]) for key, each in operations.items())
    horizon = min(FURTHEST, released + 14 * DAY + 6 * serial)
    work = work_of(plant)
    link = _overlap if any(row.transfer_pieces for row in plant.routings) else _sequence
    links = {arc: link(work, arc, lengths) for each in operations.values() for arc in each.arcs}
    found = Paths(jobs, [], [], OpenTimes(Calendars(plant, ceil(horizon))), [], links)
    busy = {
        each.options[0].machine: _earliest_end(found.open_times, each, 0.0, each.least_minutes)
        for each in operations.values()
        if each.running and not each.options[0].unlimited
    }
    supplies = Supplies(work)
    heads: dict[Key, float] = {}
    ends: dict[Key, float] = {}
    for place, job in enumerate(jobs):
        tails = {each.key: 0.0 for each in job.operations}
        for arc in reversed(job.arcs):
            tails[arc.before] = max(tails[arc.before], links[arc].end_to_end + tails[arc.after])
        for each, key in zip(job.operations, tails, strict=True):
            ready = [links[arc].ready(heads[arc.before], ends[arc.before]) for arc in each.arcs]
            free = {} if each.running else busy
            openings = [max(o.period[0], free.get(o.machine, 0.0)) for o in each.options]
            first, whole = supplies.earliest(each)
            head = heads[key] = max([each.release, min(openings), first, *ready])
            taken = min([machine_minutes(each, option) for option in each.options])
            found.stages.append(Stage(place, each, head, taken, lengths[key], tails[key]))
            end = _earliest_end(found.open_times, each, head, lengths[key])
            if end == inf:
                found.lapsed.append(found.stages[-1])
                end = head + lengths[key]
            end = supplies.ended(each, head, whole, end)
            ends[key] = max([end, *[ends[arc.before] + links[arc].end_to_end for arc in each.arcs]])
        found.ends.append(max([ends[key] for key in tails]))
    return found


def own_minutes(operation: Operation, option: Option) -> float:
    """The least work of an operation on an option. Of a load it counts the part that it fills."""
    if option.capacity is None:
        return option.minutes(operation.quantity)
    filled = option.room(operation.quantity) / option.capacity
    return filled * option.minutes(operation.smallest_lot)


def machine_minutes(operation: Operation, option: Option) -> float:
    """As `own_minutes`, as far as they use up a machine's open time."""
    return 0.0 if option.unlimited or option.round_the_clock else own_minutes(operation, option)


class Link(NamedTuple):
    """The least minutes along an arc."""

    lag: float
    end_to_end: float
    start_to_start: float | None = None
    """Only where the two steps may overlap."""

    def ready(self, start: Any, end: Any) -> Any:
        """When the next step may start. The times are numbers, or arrays of them."""
        return end + self.lag if self.start_to_start is None else start + self.start_to_start


def _sequence(work: Work, arc: Arc, lengths: dict[Key, float]) -> Link:
    lag = min([arc.lag(option.routing) for option in work.operations[arc.before].options])
    return Link(lag, lag + lengths[arc.after])


def _overlap(work: Work, arc: Arc, lengths: dict[Key, float]) -> Link:
    before, after = work.operations[arc.before], work.operations[arc.after]
    plain = _sequence(work, arc, lengths)
    whole_step = work.routings.steps(before.order)[before.step] if arc.within_order else ()
    if not any(option.routing.transfer_pieces for option in whole_step):
        return plain
    lag, (waiting, taken) = plain.lag, work.supply(arc)
    alone = before.quantity == work.present.left[before.order.order][before.step]
    sizes = [arc.transfer(option.routing) or inf for option in before.options]
    first = min(option.minutes(min(*sizes, before.smallest_lot)) for option in before.options)
    rest = 0.0
    if alone and not (before.divides or after.divides):
        pieces = min(tidy(before.quantity % size) or size for size in sizes)
        rest = pieces / taken * min(option.routing.minutes_each for option in after.options)
    return Link(lag, lag + rest, lag + first if alone and not waiting else -inf)


def _length(operation: Operation) -> float:
    """The minutes that the busiest machine works at least, with the step split among them all."""
    if not operation.divides:
        return operation.least_minutes
    rates: dict[str, float] = {}
    rooms: dict[str, float] = {}
    for option in operation.options:
        each, machine = option.routing.minutes_each, option.machine
        one_by_one = each and option.capacity is None and not option.unlimited
        rates[machine] = max(rates.get(machine, 0.0), 1 / each if one_by_one else inf)
        room = inf
        if option.capacity and option.routing.load_each and not option.unlimited:
            room = option.capacity / option.routing.load_each
        rooms[machine] = max(rooms.get(machine, 0.0), room)
    fixed = min(option.routing.minutes_fixed for option in operation.options)
    smallest = min(option.minutes(operation.smallest_lot) for option in operation.options)
    loads = max(1, ceil(operation.quantity / sum(rooms.values()) - CRUMB))
    return max(loads * smallest, fixed + operation.quantity / sum(rates.values()))


def _earliest_end(open_times: OpenTimes, operation: Operation, head: float, length: float) -> float:
    """Infinite if every routing has lapsed by the time that it could begin."""
    least, end = operation.smallest_lot, inf
    for option in operation.options:
        (opens, closes), pausable = option.period, option.routing.pausable
        lot = open_times.of(option).place(max(head, opens), option.minutes(least), pausable)
        end = min(end, lot[1] if lot[0] < closes else inf)
    if not operation.divides:
        return end
    options = operation.options
    alone = len({option.machine for option in options}) == len(options)
    hours = [open_times.of(o) if alone else open_times[o.machine, ()] for o in options]
    return max(end, min(each.place(head, length)[1] for each in hours))
