"""Later starts for a checked plan: to its `buffer`, or as far as that shortens its orders' stay."""

import logging
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import partial
from math import inf
from typing import TypeVar

from shopwright.evaluate import Verdict, check
from shopwright.evaluate.choice import best_of, standing
from shopwright.model import Found, Lot, Plan, Plant, Result
from shopwright.model.kept import ends_of, pinned_lots
from shopwright.model.limits import LATEST, LATEST_WITH_SHIFTS
from shopwright.model.ranking import beats, signed
from shopwright.model.ways import Ways
from shopwright.model.work import work_of
from shopwright.solvers.late.shifting import STAYS, put_off

__all__ = ["STAYS", "buffered", "closed_up", "latest_plan"]

PRICED = ("energy", "energy_cost", "value")
"""A plan's times were chosen for these, so a buffer does not make them worse."""
MOST_ROUNDS = 5

R = TypeVar("R", bound=Result)
Judge = Callable[[Plan], Verdict]
log = logging.getLogger(__name__)


def buffered(
    result: R,
    starts: Mapping[str, float] | None = None,
    judge: Judge | None = None,
    ways: Ways | None = None,
    new: Collection[str] = (),
) -> R:
    """The result with its work as late as the plant's `buffer` allows, if it has one.

    `starts` has the latest start of some lots, by name. A repair brings its own checker as `judge`,
    and its `ways`. With `overtaking`, the `new` lots may give up their turns. The bound stands,
    and a proof does unless an objective has grown worse.
    """
    plant, plan = result.plant, result.plan
    if plant.buffer is None or not plan:
        return result
    judge, ways = judge or partial(check, plant), ways or _ways(plant, plan)
    ends = _latest_ends(plant, plan, plant.buffer)
    dated = {order.order for order in plant.orders if order.due is not None}
    undated = {o.order for o in plant.orders if dated.isdisjoint((o.order, o.proposed_for))}
    starts = dict(starts or {}) | _fixed(plant, plan, ways)
    starts |= {lot.lot: STAYS for lot in plan if lot.order in undated}
    priced = {lot.lot: STAYS for lot in plan if _is_priced(plant, ways, lot)}
    free = set(new if plant.overtaking else ())
    shift = partial(put_off, plant, plan, ways, ends, free=free)
    if priced and _loses(result, judge(shift(starts))):
        starts |= priced
    late, verdict = _checked(plan, shift, starts, judge)
    measures = result.measures | verdict.measures
    shifted = replace(result, plan=late, measures=measures)
    worse = beats(standing(plant, result), standing(plant, shifted))
    return replace(shifted, status="feasible") if worse else shifted


def latest_plan(plant: Plant, plan: Plan, now: float = 0.0) -> Plan:
    """As late as keeps each order's end, or its due date less any `buffer`. `now` fixes the past.

    A plan that the checker refuses stays as it is.
    """
    judge = partial(check, plant)
    if not (plan and judge(plan).ok):
        return plan
    ways, ends = _ways(plant, plan), _latest_ends(plant, plan, plant.buffer or 0.0)
    starts = _fixed(plant, plan, ways) | {lot.lot: STAYS for lot in plan if lot.setup_start < now}
    return _checked(plan, partial(put_off, plant, plan, ways, ends), starts, judge)[0]


def closed_up(plant: Plant, found: Found) -> Found:
    """Where flow time or holding cost is an aim: with later starts, if the plan gains by them."""
    holds = "cost" in plant.aims and any(order.holding_cost for order in plant.orders)
    if found.proved or not found.plan or not (holds or "flow_time" in plant.aims):
        return found
    plan, ways = found.plan, _ways(plant, found.plan)
    limits = [ends_of(plan), *[_latest_ends(plant, plan, 0.0)] * holds]
    plans = (put_off(plant, plan, ways, ends, _fixed(plant, plan, ways)) for ends in limits)
    return best_of(plant, found, *map(Found, plans))


def _checked(
    plan: Plan, shift: Callable[[dict[str, float]], Plan], starts: dict[str, float], judge: Judge
) -> tuple[Plan, Verdict]:
    """A lot whose new times the checker refuses keeps its old ones."""
    for _ in range(MOST_ROUNDS):
        late = shift(starts)
        if (verdict := judge(late)).ok:
            return late, verdict
        starts |= {name: STAYS for fault in verdict.faults for name in fault.lots}
    log.warning("The buffer is not applied, since the checker refused that: %s", verdict.faults[0])
    return plan, judge(plan)


def _ways(plant: Plant, plan: Plan) -> Ways:
    work = work_of(plant)
    running = work.running_lots(plan).items()
    return Ways(plant, {lot.lot: work.operations[key].options[0] for key, lot in running})


def _fixed(plant: Plant, plan: Plan, ways: Ways) -> dict[str, float]:
    """Lots that are under way or pinned."""
    pinned = (lot.lot for lot in pinned_lots(plant, plan).values())
    return dict.fromkeys((*ways.running, *pinned), STAYS)


def _latest_ends(plant: Plant, plan: Plan, buffer: float) -> dict[str, float]:
    """For each order, its end or else `buffer` before its due date, within all its limits."""
    ends, promised = ends_of(plan), {each.order: each.end for each in plant.decisions.promises}
    furthest = LATEST_WITH_SHIFTS / 2 if plant.shifts else LATEST / 2
    for order in plant.orders:
        if order.order in ends and order.due is not None:
            limits = order.due - buffer, order.deadline, promised.get(order.order), plant.within
            latest = min(furthest, *(inf if limit is None else limit for limit in limits))
            ends[order.order] = max(ends[order.order], float(latest))
    for order in plant.orders:  # A proposed order follows the lots that take its product.
        if order.order in ends and order.proposed_for in ends:
            ends[order.order] = max(ends[order.order], ends[order.proposed_for])
    return ends


def _is_priced(plant: Plant, ways: Ways, lot: Lot) -> bool:
    """Whether an aim among `PRICED` depends on when the lot runs."""
    routing, idles = ways[lot].routing, plant.units[lot.machine].idle_kw
    return bool(
        ("energy" in plant.aims and idles)
        or ("energy_cost" in plant.aims and (idles or routing.kw))
        or ("value" in plant.aims and routing.value)
    )


def _loses(result: Result, verdict: Verdict) -> bool:
    figures = (
        [signed(name, each.measures.get(name, inf)) for each in (result, verdict)]
        for name in result.plant.aims.intersection(PRICED)
    )
    return not verdict.ok or any(beats([before], [after]) for before, after in figures)
