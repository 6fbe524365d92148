"""How late each operation could start and its order still be on time, if nothing had to queue."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from math import inf

from shopwright.evaluate.bounds.paths import FURTHEST, Link, Stage, paths
from shopwright.model import Plan, Plant
from shopwright.model.calendars import DAY, calendars_since
from shopwright.model.material.bills import TRACE
from shopwright.model.material.stores import Pool, total
from shopwright.model.open_time import OpenTimes
from shopwright.model.precedence import Arc, Key
from shopwright.model.routings import Option
from shopwright.model.work import Job, Operation, required, work_of

LOOKING_BACK = (28 * DAY, 182 * DAY, FURTHEST)
"""How far before the plan's start the calendars are followed, each if the last was too little."""


@dataclass
class Latest:
    """Infinite where nothing sets a date, and `-inf` where no time was ever early enough."""

    starts: dict[Key, float] = field(default_factory=dict)
    ends: dict[str, float] = field(default_factory=dict)
    """By order: its own limit, or when another order needs it."""


def jobs_for(plant: Plant, plan: Plan | None) -> tuple[Job, ...]:
    """The unfinished orders, but for the optional ones that a plan declines."""
    jobs = work_of(plant).jobs
    if plan is None:
        return jobs
    kept = {lot.order for lot in plan} | {job.order.order for job in required(jobs)}
    for job in reversed(jobs):
        kept.update(job.after if job.order.order in kept else ())
    return tuple(job for job in jobs if job.order.order in kept)


def _limit(job: Job, promised: Mapping[str, float], buffer: float = 0.0) -> float:
    """The first of its due date, less the buffer, its deadline and any promise."""
    order = job.order
    due = None if order.due is None else order.due - buffer
    limits = (due, order.deadline, promised.get(order.order))
    return min((float(limit) for limit in limits if limit is not None), default=inf)


def latest_times(plant: Plant, jobs: tuple[Job, ...], buffer: float = 0.0) -> Latest:
    """Works back from the jobs' limits. They must include all that they wait for."""
    promised = {each.order: each.end for each in plant.decisions.promises}
    limits = {job.order.order: _limit(job, promised, buffer) for job in jobs}
    horizon = min(FURTHEST, max([0.0, *(limit for limit in limits.values() if limit < inf)]))
    found = paths(plant, jobs)
    for back in LOOKING_BACK:
        backwards = _Backwards(plant, found.links, limits, back, horizon)
        for stage in reversed(found.stages):
            backwards.place(stage)
        if -inf not in backwards.latest.starts.values():
            break
    return backwards.latest


def takers_in_turn(
    pool: Pool, starts: Mapping[Key, float]
) -> Iterator[tuple[Operation, float, float]]:
    """Those that have a start, the first first: each with it, and all that is taken up to then."""
    taken, takers = 0.0, (each for each in pool.takers if each[0].key in starts)
    for operation, each in sorted(takers, key=lambda taker: starts[taker[0].key]):
        taken += each * operation.quantity
        yield operation, starts[operation.key], taken - 10 * TRACE


class _Backwards:
    """Operations are to be placed after all that follow them, or take their product."""

    def __init__(
        self,
        plant: Plant,
        links: dict[Arc, Link],
        limits: dict[str, float],
        back: float,
        horizon: float,
    ) -> None:
        work = work_of(plant)
        self.latest, self._links, self._back = Latest(ends=dict(limits)), links, back
        self._open = OpenTimes(calendars_since(plant, -back, horizon))
        self._leaving: dict[Key, list[Arc]] = {}
        for arc in links:
            self._leaving.setdefault(arc.before, []).append(arc)
        self._placed: dict[Key, tuple[Option, float]] = {}
        """The way in which each operation can start last, and by when it must end."""
        self._supplies: dict[Key, tuple[Pool, float]] = {}
        """By maker: its pool, and how much there is from stock and the makers due before it."""
        for pool in work.stores.pools:
            there = total(pool.arrivals)
            makers = (o for o in pool.makers if o.order.order in limits)
            for maker in sorted(makers, key=lambda each: limits[each.order.order]):
                if work.bills.may_supply(maker.order):
                    self._supplies[maker.key] = pool, there
                    there += maker.quantity

    def place(self, stage: Stage) -> None:
        operation, starts, ends = stage.operation, self.latest.starts, self.latest.ends
        name, arcs = operation.order.order, self._leaving.get(operation.key, ())
        needed = [starts[arc.after] for arc in arcs if not arc.within_order]
        if operation.key in self._supplies:
            pool, there = self._supplies[operation.key]
            needed += (start for _, start, taken in takers_in_turn(pool, starts) if taken > there)
        ends[name] = min([ends[name], *needed])
        ways = ((*self._times(stage, option), option) for option in operation.options)
        starts[operation.key], end, option = max(ways, key=lambda way: way[0])
        self._placed[operation.key] = option, end

    def _times(self, stage: Stage, option: Option) -> tuple[float, float]:
        """The latest start and end on one option. A step that may divide is spread out."""
        operation, start = stage.operation, inf
        end = self.latest.ends[operation.order.order]
        for arc in (arc for arc in self._leaving.get(operation.key, ()) if arc.within_order):
            link, follows = self._links[arc], self.latest.starts[arc.after]
            if link.start_to_start is None:
                end = min(end, follows - arc.lag(option.routing))
                continue
            way, ends = self._placed[arc.after]
            end = min(end, self._before(way, ends, link.end_to_end - link.lag) - link.lag)
            if (first_batch := link.start_to_start - link.lag) >= 0:
                start = min(start, self._before(option, follows - link.lag, first_batch))
        minutes = stage.length if operation.divides else option.minutes(operation.quantity)
        pausable = option.routing.pausable or operation.divides
        start = min(start, self._before(option, end, minutes, pausable))
        opens, closes = option.period
        if closes <= start < inf:
            start = self._before(option, closes, 1.0)
            if not pausable:
                start = self._before(option, start + minutes, minutes, pausable)
        return (-inf if start < opens else start), end

    def _before(self, option: Option, end: float, minutes: float, pausable: bool = True) -> float:
        """The latest start of so much work on an option, for it to be done by `end`."""
        if minutes <= 0 or abs(end) == inf:
            return end
        start = self._open.of(option).latest(end + self._back, minutes, pausable)
        return start - self._back if start > 0 else -inf
