"""Makes any way of planning keep a plant's promises and pins, as far as they can be kept.

Short probes first find out what can be kept. That is then asked of the real search, in which a
promise is a deadline. Where no plan is found under all decisions, the plant's own limits come
first, then the promises, then the pins, and then the freeze.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf
from typing import TYPE_CHECKING, TypeVar

from shopwright.model import Budget, Infeasible, NoPlanFound, Order, Plan, Plant, Result
from shopwright.model.deciding import is_open
from shopwright.model.decisions import Pin, Promise
from shopwright.model.kept import broken, ends_of, open_pins
from shopwright.model.objectives import limiting
from shopwright.model.ranking import beats

if TYPE_CHECKING:
    from shopwright.solvers.repair.stability import Stability

FOR_A_PROBE = 0.2
"""Its share of the time that is left. It ends sooner if it has kept all that it was asked to."""

Checked = TypeVar("Checked", bound=Result)


@dataclass(frozen=True)
class Terms:
    """What one try is asked for."""

    plant: Plant
    """Its promises are deadlines, and all its pins must hold."""
    hint: Plan | None = None
    """A plan that meets these terms, or nearly."""
    thaw: bool = False
    """Frozen lots may move."""
    probe: bool = False
    """Only the promised orders count, so moves have no price."""
    promised: frozenset[str] = frozenset()
    """The promised orders."""

    def stability(self, given: Stability) -> Stability:
        price = 0.0 if self.probe else given.move_price
        return replace(given, move_price=price, freeze=0.0 if self.thaw else given.freeze)


Attempt = Callable[[Terms, Budget], Checked]


def binds(plant: Plant) -> bool:
    """Whether the plant has a promise or a pin to keep."""
    return any(is_open(plant, each) for each in plant.decisions if isinstance(each, Promise | Pin))


def keeping(plant: Plant, budget: Budget, attempt: Attempt[Checked]) -> Checked:
    """`attempt` meets the terms, or raises `Infeasible` or `NoPlanFound`.

    The result's bound and status are among the plans that keep what its own plan keeps.
    """
    if not binds(plant):
        return attempt(Terms(plant), budget)
    terms = _Probes(plant, budget, attempt).terms()
    for each in [terms] if terms.thaw else [terms, replace(terms, thaw=True)]:
        with suppress(Infeasible, NoPlanFound):
            return as_given(attempt(each, budget.part(1.0)), plant)
    bare = replace(plant, decisions=replace(plant.decisions, promises=(), pins=()))
    return as_given(attempt(Terms(bare, terms.hint), budget), plant)


def firm(
    plant: Plant, ends: Mapping[str, float], pins: Sequence[Pin] = (), *, only_made: bool = False
) -> Plant:
    """The plant with only those pins. Each promise is a deadline, or its end in `ends` if later.

    With `only_made`, an order that is not in `ends` is free.
    """
    unmade = inf if only_made else -inf
    dates = {p.order: max(p.end, ends.get(p.order, unmade)) for p in plant.decisions.promises}

    def bound(order: Order) -> Order:
        if (date := dates.get(order.order, inf)) == inf:
            return order
        own = inf if order.deadline is None else order.deadline
        return replace(order, deadline=min(date, own), optional=False)

    decisions = replace(plant.decisions, promises=(), pins=tuple(pins))
    return replace(plant, orders=tuple(map(bound, plant.orders)), decisions=decisions)


@dataclass(frozen=True)
class _Probes:
    plant: Plant
    budget: Budget
    attempt: Attempt[Result]

    def terms(self) -> Terms:
        """The most that a plan was found to keep, with that plan."""
        plant = self.plant
        pins = open_pins(plant)
        whole = self._probe(None, pins, thaw=False)
        if whole and not any(self._breach(whole)):
            return whole
        self.budget.tell(note="not every promise and pin can be kept at once")
        hint = whole.hint if whole else None
        free = self._probe(None, [], thaw=True, hint=hint)
        if whole and not (free and beats(self._breach(free), self._breach(whole))):
            return whole
        if free is None:  # The plant's own limits are hard to meet, and need all the time.
            return Terms(firm(plant, {}, pins))
        best, groups = free, [pins] if pins else []
        while groups:
            group = groups.pop()
            held = [*best.plant.decisions.pins, *group]
            if found := self._probe(free.hint, held, thaw=True, hint=best.hint):
                best = found
            elif half := len(group) // 2:
                groups += [group[half:], group[:half]]
        return self._probe(free.hint, best.plant.decisions.pins, False, best.hint) or best

    def _probe(
        self, rival: Plan | None, pins: Sequence[Pin], thaw: bool, hint: Plan | None = None
    ) -> Terms | None:
        """The terms of a plan that holds the pins, and keeps promises as well as any `rival`."""
        promised = frozenset(each.order for each in self.plant.decisions.promises)
        dated = firm(self.plant, ends_of(rival or ()), pins, only_made=True)
        asked = Terms(_promises_alone(dated, self.plant), hint, thaw, True, promised)
        unheard = replace(self.budget.part(FOR_A_PROBE), listener=self.budget.pass_note)
        with suppress(Infeasible, NoPlanFound):
            plan = self.attempt(asked, unheard).plan
            kept = firm(self.plant, ends_of(plan), pins, only_made=True)
            return Terms(kept, plan, thaw, promised=promised)
        return None

    def _breach(self, terms: Terms) -> tuple[float, float]:
        late = [each for each in broken(self.plant, terms.hint or ()) if each.kind == "promise"]
        return len(late), sum(each.minutes for each in late)


def as_kept(plant: Plant, plan: Plan, now: float = 0.0) -> Plant:
    """The plant that asks of any plan all that this one keeps of its promises and pins."""
    lost = {each.decision for each in broken(plant, plan, now)}
    return firm(plant, ends_of(plan), [pin for pin in plant.decisions.pins if pin not in lost])


def _promises_alone(plant: Plant, given: Plant) -> Plant:
    """The aim is to break the fewest promises, and those by the least."""
    dates = {each.order: each.end for each in given.decisions.promises}
    return replace(
        plant,
        orders=tuple(replace(o, due=dates.get(o.order), weight=1.0) for o in plant.orders),
        buffer=None,
        objectives=("late_orders", "tardiness", *limiting(plant.aims)),
        hedge=False,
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
