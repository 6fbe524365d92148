"""The steps of each order, the ways to run them, and which step follows which."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from graphlib import TopologicalSorter
from math import floor, inf

from shopwright.model.pieces import CRUMB, before_loss
from shopwright.model.plan import Lot
from shopwright.model.resources import Resources
from shopwright.model.rows import Machine, Order, Routing
from shopwright.model.uncertain import divided

_SAME_START = 0.001
"""Minutes by which a lot may start before its routing's period, as the checker allows."""

Follows = dict[int, tuple[int, ...]]
"""For each step, those directly before it. A step stands after those that it follows."""


@dataclass(frozen=True, slots=True)
class Option:
    """One way to run a step: a routing on a single machine."""

    machine: str
    routing: Routing
    """The row as it works out for this order and machine.

    It has the order's product, and names the machine's row or unit, never a work centre.
    `minutes_total` and the machine's `speed_factor` are worked into its minutes.
    """
    capacity: float | None = None
    """The room in one load, where the machine runs loads."""
    unlimited: bool = False
    """The machine has no queue and no changeovers."""
    round_the_clock: bool = False
    """The work goes on in closed time too: that of a lot under way whose end is given."""

    @property
    def family(self) -> str:
        return self.routing.family or self.routing.product

    @property
    def period(self) -> tuple[float, float]:
        """A lot starts at the first moment or later, and its work begins before the second."""
        opens, closes = self.routing.valid_from, self.routing.valid_until
        return -inf if opens is None else opens, inf if closes is None else closes

    def minutes(self, quantity: float) -> float:
        return self.routing.minutes_fixed + quantity * self.routing.minutes_each

    def kwh(self, quantity: float) -> float:
        return (self.routing.kw or 0.0) * self.minutes(quantity) / 60

    def room(self, quantity: float) -> float:
        """What so many pieces take of a load."""
        return quantity * self.routing.load_each

    def most(self, quantity: float) -> float:
        """The largest lot of a step with so many pieces: all, or the whole ones that fit a load."""
        if self.capacity is None or self.room(quantity) <= self.capacity + CRUMB:
            return quantity
        return floor(self.capacity / self.routing.load_each + CRUMB)


@dataclass(frozen=True)
class _Route:
    """The steps of a product, or of an order that has rows of its own."""

    steps: dict[int, list[Option]]
    follows: Follows
    yields: dict[int, float]
    """Only those below 1."""


class Routings:
    """The one place where solvers look up the routings of an order."""

    def __init__(self, rows: Iterable[Routing], resources: Resources) -> None:
        self._resources = resources
        self._of_product: dict[str, list[Routing]] = defaultdict(list)
        self._of_order: dict[str, list[Routing]] = defaultdict(list)
        for row in sorted(rows, key=lambda row: row.step):
            if row.for_order:
                self._of_order[row.for_order].append(row)
            else:
                self._of_product[row.product].append(row)
        self._routes: dict[tuple[str, str], _Route] = {}

    def rows(self, order: Order) -> list[Routing]:
        """The rows that the order uses, with its product and with minutes for each piece."""
        if order.order not in self._of_order:
            return self._of_product[order.product]
        return [_for_order(row, order) for row in self._of_order[order.order]]

    def steps(self, order: Order) -> dict[int, list[Option]]:
        """All the order's steps, each after those that it follows. Substitutes are included."""
        return self._route(order).steps

    def follows(self, order: Order) -> Follows:
        """For each of the order's steps, those directly before it."""
        return self._route(order).follows

    def precedes(self, order: Order, step: int, other: int) -> bool:
        """Whether the other step must wait for that one, directly or through others."""
        later = {step}
        for each, earlier in self.follows(order).items():
            if not later.isdisjoint(earlier):
                later.add(each)
        return other != step and other in later

    def intake(self, order: Order, step: int, pieces: float) -> float:
        """The pieces that must enter a step for so many to come out good."""
        return before_loss(pieces, self._route(order).yields.get(step, 1.0))

    def needs(self, order: Order) -> dict[int, float]:
        """By step, the good pieces that the whole order takes, with the losses of later steps."""
        route = self._route(order)
        needs = dict.fromkeys(route.steps, order.quantity)
        for step, earlier in reversed(route.follows.items()) if route.yields else ():
            for before in earlier:
                needs[before] = max(needs[before], self.intake(order, step, needs[step]))
        return needs

    def option(self, order: Order, lot: Lot) -> Option | None:
        """The way in which a lot of the order runs, or None if no routing allows it."""
        return option_for(self.steps(order).get(lot.step, ()), lot)

    def _route(self, order: Order) -> _Route:
        key = order.product, order.order if order.order in self._of_order else ""
        if key not in self._routes:
            rows, by_step = self.rows(order), defaultdict(list)
            for row in rows:
                by_step[row.step].append(row)
            follows = follows_of(rows)
            steps = {step: list(self._options(by_step[step])) for step in follows}
            lossy = {row.step for row in rows if row.step_yield < 1}
            yields = {step: min(row.step_yield for row in by_step[step]) for step in lossy}
            self._routes[key] = _Route(steps, follows, yields)
        return self._routes[key]

    def _options(self, rows: list[Routing]) -> Iterator[Option]:
        """A row that names a unit outranks one for its machine, and that one for its centre."""
        named = {(row.machine, row.mode) for row in rows} if len(rows) > 1 else ()
        for row in rows:
            adapted: dict[str, Routing] = {}
            for unit in self._resources.machines_named(row.machine):
                machine = self._resources.machines[unit]
                if named and row.machine != unit:
                    nearest = next(
                        n for n in (unit, machine.machine, row.machine) if (n, row.mode) in named
                    )
                    if nearest != row.machine:
                        continue
                if machine.machine not in adapted:
                    adapted[machine.machine] = _on_machine(row, machine, unit)
                capacity = machine.load_capacity
                if capacity is None or row.load_each <= capacity + CRUMB:
                    yield Option(unit, adapted[machine.machine], capacity, machine.unlimited)


def option_for(options: Iterable[Option], lot: Lot) -> Option | None:
    """Of a step's options, the one that a lot follows.

    Of rows that differ only in their periods, it is the last to have begun at the lot's start.
    """
    fitting = [o for o in options if (o.machine, o.routing.mode) == (lot.machine, lot.mode)]
    if len(fitting) > 1:
        fitting.sort(key=lambda option: option.period)
        begun = [option for option in fitting if option.period[0] <= lot.start + _SAME_START]
        fitting = begun[-1:] or fitting
    return fitting[0] if fitting else None


def follows_of(rows: Iterable[Routing]) -> Follows:
    """Which step of one route follows which. Raises `CycleError`."""
    stated: dict[int, tuple[int, ...]] = {}
    for row in rows:
        stated[row.step] = stated.get(row.step) or row.follows
    steps = sorted(stated)
    follows: Follows = {
        step: tuple(sorted(set(stated[step]) - {0})) if stated[step] else tuple(steps[at - 1 : at])
        for at, step in enumerate(steps)
    }
    if not any(stated.values()) or all(
        before < step for step, earlier in follows.items() for before in earlier
    ):
        return follows
    return {step: follows[step] for step in TopologicalSorter(follows).static_order()}


def _for_order(row: Routing, order: Order) -> Routing:
    each = row.minutes_each
    if row.minutes_total is not None:
        each = divided(row.minutes_total, order.quantity or 1)
    return replace(row, product=order.product, minutes_each=each, minutes_total=None)


def _on_machine(row: Routing, machine: Machine, unit: str) -> Routing:
    if row.machine not in (unit, machine.machine):
        row = replace(row, machine=machine.machine)
    if row.learned or machine.speed_factor == 1:
        return row
    each, fixed = (divided(m, machine.speed_factor) for m in (row.minutes_each, row.minutes_fixed))
    return replace(row, minutes_each=each, minutes_fixed=fixed)
