"""Brings a plan in line with the promises and pins that it was not made for."""

from collections.abc import Iterator, Set
from contextlib import suppress
from dataclasses import replace

from shopwright.evaluate import check
from shopwright.model import Budget, Infeasible, Plan, Plant, named
from shopwright.model.events import Event
from shopwright.model.kept import broken, open_pins, pin_events, pinned_lots
from shopwright.model.work import work_of
from shopwright.solvers.jit.compiled import compiling
from shopwright.solvers.keeping import Terms
from shopwright.solvers.repair.pushing import pushed_back
from shopwright.solvers.repair.repair import repair
from shopwright.solvers.repair.situation import Situation


def brought_in_line(terms: Terms, plan: Plan, budget: Budget) -> Plan:
    """Raises `Infeasible` or `NoPlanFound` unless the terms' pins and deadlines then hold."""
    plant, hint = terms.plant, terms.hint
    plan = _with_pinned_lots(plant, plan)
    situation = Situation(plant, plan, pin_events(plant, plan), 0.0)
    with compiling(budget):
        start = decided_first(plant, plan, urgent=terms.promised)
        if hint and (broken(plant, start) or not check(plant, start).ok):
            start = decided_first(plant, _with_pinned_lots(plant, hint))
    plan = named(repair(situation, "auto", budget, hint=start).plan)
    for each in broken(plant, plan):
        raise Infeasible(each.text)
    return plan


def decided_first(
    plant: Plant,
    plan: Plan,
    now: float = 0.0,
    events: tuple[Event, ...] = (),
    freeze: float = 0.0,
    *,
    urgent: Set[str] = frozenset(),
) -> Plan:
    """A start for a search: the work that pins wait for goes first, and the rest around them.

    So does all the work of the `urgent` orders.
    """
    situation = Situation(plant, plan, pin_events(plant, plan, now, events), now, freeze)
    pins, planned = situation.history.pins.keys(), situation.history.lots
    moved = {o.lot for o in situation.ahead if o.lot in pins and o != planned[o.lot]}
    steps = {(o.order, o.step) for o in situation.ahead if o.order in urgent or o.lot in moved}
    steps |= {arc.before for step in steps for arc in situation.past.precedence.upstream(step)}
    hurried = {o.lot for o in situation.ahead if (o.order, o.step) in steps} - pins
    return (*situation.begun, *pushed_back(situation, pins, hurried=hurried))


def around_pins(
    plant: Plant, plan: Plan, now: float = 0.0, events: tuple[Event, ...] = ()
) -> Iterator[Plan]:
    """The plan if it keeps the pins. Else those of two others that do, which nothing has checked.

    In one the other lots are pushed back. In the other they also take the room that has come free.
    """
    if not broken(plant, plan, now):
        yield plan
        return
    plan = _with_pinned_lots(plant, plan)
    for urgent in (set(), {lot.order for lot in plan}):
        with suppress(Infeasible):
            tried = decided_first(plant, plan, now, events, urgent=urgent)
            if not broken(plant, tried, now):
                yield tried


def _with_pinned_lots(plant: Plant, plan: Plan) -> Plan:
    """A step that may be split gets a lot of the pinned size for each of its pins."""
    found, lots = pinned_lots(plant, plan), {lot.lot: lot for lot in plan}
    for number, pin in enumerate(open_pins(plant)):
        twin = next((lot for lot in plan if (lot.order, lot.step) == (pin.order, pin.step)), None)
        operation = work_of(plant).operations[pin.order, pin.step]
        if twin and operation.splits:
            lot = found.get(pin, replace(twin, lot=f"pinned {number}"))
            lots[lot.lot] = replace(lot, quantity=min(pin.quantity, operation.quantity))
    return tuple(lots.values())
