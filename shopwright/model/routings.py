"""The steps of each order, the ways to run them, and which step follows which."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from shopwright.model.plan import Lot
from shopwright.model.resources import Resources
from shopwright.model.rows import Order, Routing


@dataclass(frozen=True, slots=True)
class Option:
    """One way to run a step: a routing on a single machine."""

    machine: str
    routing: Routing

    @property
    def family(self) -> str:
        return self.routing.family or self.routing.product

    def minutes(self, quantity: float) -> float:
        return self.routing.minutes_fixed + quantity * self.routing.minutes_each

    def kwh(self, quantity: float) -> float:
        return (self.routing.kw or 0.0) * self.minutes(quantity) / 60


class Routings:
    """The one place where solvers look up the routings of an order."""

    def __init__(self, rows: Iterable[Routing], resources: Resources) -> None:
        self._steps: dict[str, dict[int, list[Option]]] = defaultdict(dict)
        self._rows: dict[str, list[Routing]] = defaultdict(list)
        for row in sorted(rows, key=lambda row: row.step):
            self._rows[row.product].append(row)
            options = self._steps[row.product].setdefault(row.step, [])
            options += (Option(name, row) for name in resources.machines_named(row.machine))

    def rows(self, order: Order) -> list[Routing]:
        """The rows of the routings table that the order uses."""
        return self._rows[order.product]

    def steps(self, order: Order) -> dict[int, list[Option]]:
        """All the order's steps, each after those that it follows. Substitutes are included."""
        return self._steps[order.product]

    def follows(self, order: Order) -> dict[int, tuple[int, ...]]:
        """For each of the order's steps, those directly before it."""
        steps = tuple(self.steps(order))
        return {step: steps[place - 1 : place] if place else () for place, step in enumerate(steps)}

    def option(self, order: Order, lot: Lot) -> Option | None:
        """The way in which a lot of the order runs, or None if no routing allows it."""
        options = self.steps(order).get(lot.step, ())
        where = lot.machine, lot.mode
        return next((o for o in options if (o.machine, o.routing.mode) == where), None)
