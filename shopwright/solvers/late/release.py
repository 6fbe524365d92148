"""When each order must be released to the floor, and which are to be released today."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import Literal

from shopwright.evaluate.latest import jobs_for, latest_times, takers_in_turn
from shopwright.model import Plan, Plant
from shopwright.model.calendars import DAY
from shopwright.model.material.netting import as_planned
from shopwright.model.open_time import SLIVER
from shopwright.model.precedence import Key
from shopwright.model.work import work_of
from shopwright.solvers.late.starts import latest_plan

State = Literal["overdue", "due", "planned", "buy", "later", "undated", "begun"]
TODAY: tuple[State, ...] = ("overdue", "due", "planned", "buy")


@dataclass(frozen=True)
class Supply:
    """An item that is not in stock for an order."""

    item: str
    there_at: float
    """When its delivery is due, or the earliest that a purchase can come."""
    order_by: float | None = None
    """Where it must be bought: by when, for the step that takes it to start in time."""
    too_late: bool = False
    """It comes after the latest start of that step."""


@dataclass(frozen=True)
class Release:
    order: str
    product: str
    step: int
    """The first that is left."""
    machine: str
    """Of that step: the plan's, or else one that can run it."""
    needed_by: float | None
    """When it must end: by its own dates, or for an order that needs it."""
    latest_start: float | None
    """After this it is late even if it never queues. Unset if undated, or never early enough."""
    planned_start: float | None
    release_by: float | None
    """It allows for the plant's `buffer` and, with a plan, for the other orders."""
    not_before: float
    """The order's own `release`."""
    begun: bool
    after: tuple[str, ...]
    """The unfinished orders that it waits for."""
    supplies: tuple[Supply, ...]
    """The last to come first."""

    def state(self, now: float, midnight: float) -> State:
        if self.begun:
            return "begun"
        if self.needed_by is not None:
            if self.release_by is None or self.release_by < now - SLIVER:
                return "overdue"
            if self.release_by < midnight:
                return "due"
        if self.planned_start is not None and self.planned_start < midnight:
            return "planned"
        if any(each.order_by is not None and each.order_by < midnight for each in self.supplies):
            return "buy"
        return "undated" if self.release_by is None else "later"


def releases(
    plant: Plant, plan: Plan | None = None, repaired_at: float = 0.0, *, as_it_is: bool = False
) -> list[Release]:
    """Of every unfinished order, the first to release first.

    In a repaired plan, what began before `repaired_at` has begun. With `as_it_is`, an order is to
    be released by its planned start, and no later one is looked for.
    """
    plant = as_planned(plant, plan or ())
    jobs, lots = jobs_for(plant, plan), sorted(plan or (), key=lambda lot: -lot.setup_start)
    latest = latest_times(plant, jobs)
    firsts = {lot.order: lot for lot in lots}
    ended = set(firsts) - {lot.order for lot in lots if lot.end > repaired_at or not repaired_at}
    if plan is None:
        starts = (latest_times(plant, jobs, plant.buffer) if plant.buffer else latest).starts
        by = {job.order.order: min(starts[each.key] for each in job.operations) for job in jobs}
    else:
        starts = {(lot.order, lot.step): lot.start for lot in lots}
        late = plan if as_it_is else latest_plan(plant, plan, repaired_at)
        by = {o.order: o.setup_start for o in sorted(late, key=lambda lot: -lot.setup_start)}
    begun = _begun(plant) | {name for name, lot in firsts.items() if lot.setup_start < repaired_at}
    supplies, found = _supplies(plant, starts, latest.starts), []
    for job in (job for job in jobs if job.order.order in by and job.order.order not in ended):
        name, lot = job.order.order, firsts.get(job.order.order)
        first = min(job.firsts, key=lambda each: latest.starts[each.key])
        needed = latest.ends[name]
        found.append(
            Release(
                order=name,
                product=job.order.product,
                step=lot.step if lot else first.step,
                machine=lot.machine if lot else first.options[0].routing.machine,
                needed_by=0.0 if needed == -inf else _finite(needed),
                latest_start=_finite(latest.starts[first.key]),
                planned_start=lot.setup_start if lot else None,
                release_by=_finite(by[name]),
                not_before=float(job.order.release),
                begun=name in begun,
                after=tuple(other for other in job.after if other not in ended),
                supplies=tuple(sorted(supplies.get(name, ()), key=lambda each: -each.there_at)),
            )
        )
    return sorted(found, key=lambda each: (each.begun, by[each.order], each.order))


def _finite(minutes: float) -> float | None:
    return None if abs(minutes) == inf else minutes


def _begun(plant: Plant) -> set[str]:
    """The orders that have pieces done at any step, or work under way."""
    reported = (row.order for row in plant.progress if row.done or row.scrap or row.is_under_way)
    return {*reported, *(order.order for order in plant.orders if order.done)}


def _supplies(
    plant: Plant, starts: Mapping[Key, float], latest: Mapping[Key, float]
) -> dict[str, list[Supply]]:
    """By order, what has yet to be delivered or bought. The first to start is served first."""
    work, found = work_of(plant), dict[str, dict[str, Supply]]()
    for pool in work.stores.pools:
        arrivals, there, time = iter(pool.arrivals), 0.0, 0.0
        for operation, start, taken in takers_in_turn(pool, starts):
            while there < taken:
                time, quantity = next(arrivals, (inf, inf))
                there += quantity
            comes, order_by = time, None
            if pool.lead < time and (start < time or time == inf):
                lead = DAY * (work.bills.item(pool.item).lead_days or 0.0)
                comes, order_by = pool.lead, _finite(start - lead)
            if 0 < comes < inf:
                too_late = comes > latest.get(operation.key, inf) + SLIVER
                supply = Supply(pool.item, comes, order_by, too_late)
                found.setdefault(operation.order.order, {}).setdefault(pool.item, supply)
    return {order: list(own.values()) for order, own in found.items()}
