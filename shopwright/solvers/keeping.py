"""Makes any way of planning keep a plant's promises and pins, as far as they can be kept.

A promise becomes a deadline. Where no plan is found under all decisions, the plant's own hard
limits come first, then the promises, then the pins, and then the freeze.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf
from typing import TYPE_CHECKING, TypeVar

from shopwright.model import Budget, Infeasible, NoPlanFound, Order, Plan, Plant, Result
from shopwright.model.deciding import is_open
from shopwright.model.decisions import Pin
from shopwright.model.kept import ends_of
from shopwright.model.objectives import limiting

if TYPE_CHECKING:
    from shopwright.solvers.repair.situation import Stability

FOR_ALL, FOR_EACH = 0.7, 0.4
"""The shares of the time that is left: for the try with all decisions, and for each later one."""

Checked = TypeVar("Checked", bound=Result)


@dataclass(frozen=True)
class Terms:
    """What one try is asked for."""

    plant: Plant
    """Its promises are deadlines, and all its pins must hold."""
    hint: Plan | None = None
    """The plan of an earlier try."""
    thaw: bool = False
    """Frozen lots may move."""
    probe: bool = False
    """Only the promised orders count, so moves have no price."""

    def stability(self, given: Stability) -> Stability:
        price = 0.0 if self.probe else given.move_price
        return replace(given, move_price=price, freeze=0.0 if self.thaw else given.freeze)


Attempt = Callable[[Terms, Budget], Checked]


def binds(plant: Plant) -> bool:
    """Whether the plant has a promise or a pin to keep."""
    return any(is_open(plant, each) for each in (*plant.decisions.promises, *plant.decisions.pins))


def keeping(plant: Plant, budget: Budget, attempt: Attempt[Checked]) -> Checked:
    """`attempt` meets the terms, or raises `Infeasible` or `NoPlanFound`.

    The result's bound and status are among the plans that keep what its own plan keeps.
    """
    if not binds(plant):
        return attempt(Terms(plant), budget)
    pins = [pin for pin in plant.decisions.pins if is_open(plant, pin)]
    result = _first(attempt, budget, FOR_ALL, Terms(firm(plant, pins=pins)))
    return as_given(result or _eased(plant, pins, budget, attempt), plant)


def firm(plant: Plant, ends: Mapping[str, float] = {}, pins: Sequence[Pin] = ()) -> Plant:
    """The plant with only those pins. Each promise is a deadline, or its end in `ends` if later."""
    dates = {p.order: max(p.end, ends.get(p.order, -inf)) for p in plant.decisions.promises}

    def bound(order: Order) -> Order:
        if (date := dates.get(order.order, inf)) == inf:
            return order
        own = inf if order.deadline is None else order.deadline
        return replace(order, deadline=min(date, own), optional=False)

    decisions = replace(plant.decisions, promises=(), pins=tuple(pins))
    return replace(plant, orders=tuple(map(bound, plant.orders)), decisions=decisions)


def _eased(plant: Plant, pins: list[Pin], budget: Budget, attempt: Attempt[Checked]) -> Checked:
    """Finds how early the promised orders can end, and then keeps the pins that allow it."""
    budget.tell(note="not every promise and pin can be kept at once")
    ends, hint = {}, None
    if plant.decisions.promises:
        unheard = replace(budget.part(FOR_EACH), listener=budget.pass_note)
        hint = attempt(Terms(_promises_alone(plant), thaw=True, probe=True), unheard).plan
        ends = {each.order: inf for each in plant.decisions.promises} | ends_of(hint)

    def under(held: list[Pin], start: Plan | None, share: float = FOR_EACH) -> Checked | None:
        terms = Terms(firm(plant, ends, held), start)
        return _first(attempt, budget, share, terms, replace(terms, thaw=True))

    best = under([], hint, FOR_EACH if pins else FOR_ALL)
    if best is None:
        bare = replace(plant.decisions, promises=(), pins=())
        return attempt(Terms(replace(plant, decisions=bare), hint), budget)
    held: list[Pin] = []
    groups = [pins] if pins else []
    while groups:
        group = groups.pop()
        if found := under([*held, *group], best.plan):
            best, held = found, [*held, *group]
        elif half := len(group) // 2:
            groups += [group[half:], group[:half]]
    return best


def _first(
    attempt: Attempt[Checked], budget: Budget, share: float, *choices: Terms
) -> Checked | None:
    for terms in choices:
        with suppress(Infeasible, NoPlanFound):
            return attempt(terms, budget.part(share))
    return None


def _promises_alone(plant: Plant) -> Plant:
    """The aim is to break the fewest promises, and those by the least."""
    dates = {each.order: each.end for each in plant.decisions.promises}
    return replace(
        plant,
        orders=tuple(replace(o, due=dates.get(o.order), weight=1.0) for o in plant.orders),
        objectives=("late_orders", "tardiness", *limiting(plant.aims)),
        hedge=False,
        decisions=replace(plant.decisions, promises=(), pins=()),
    )


def as_given(result: Checked, plant: Plant) -> Checked:
    """The result with the plant's decisions, and without the deadlines that stood for them."""
    given = {order.order: order for order in plant.orders}

    def unbound(order: Order) -> Order:
        was = given[order.order]
        lapsed = order.deadline is None  # As that of a cancelled order has.
        return order if lapsed else replace(order, deadline=was.deadline, optional=was.optional)

    orders = tuple(map(unbound, result.plant.orders))
    return replace(result, plant=replace(result.plant, orders=orders, decisions=plant.decisions))
