"""The work that is left, as the solvers see it. The checker works this out for itself."""

from collections import defaultdict
from dataclasses import dataclass
from graphlib import TopologicalSorter
from itertools import product
from weakref import finalize

from shopwright.model.plan import Lot
from shopwright.model.plant import Plant
from shopwright.model.rows import ANY_FAMILY, Changeover, Order, Routing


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


@dataclass(frozen=True, slots=True)
class Operation:
    """The pieces of an order that have yet to pass one step."""

    order: Order
    step: int
    quantity: int
    min_lot: int
    """The whole quantity where the step cannot be split."""
    options: tuple[Option, ...]

    @property
    def splits(self) -> bool:
        return self.quantity >= 2 * self.min_lot

    def lot(
        self, option: Option, quantity: int, start: float, end: float, setup: float | None = None
    ) -> Lot:
        """A lot of this operation, as yet without a name. `setup` is its changeover's start."""
        order, routing = self.order, option.routing
        where = (order.order, order.product, self.step, option.machine, routing.mode)
        kwh = None if routing.kw is None else option.kwh(quantity)
        return Lot("", *where, quantity, start if setup is None else setup, start, end, kwh)


@dataclass(frozen=True, slots=True)
class Job:
    """An unfinished order with its remaining operations, in order."""

    order: Order
    operations: tuple[Operation, ...]
    after: tuple[int, ...]
    """The places, among the jobs, of those that must end first."""

    @property
    def lead(self) -> float:
        """Each step's least work, unsplit, plus the waits between steps."""
        last = self.operations[-1]
        return sum(
            min(
                option.minutes(each.quantity) + (each is not last) * option.routing.wait_minutes
                for option in each.options
            )
            for each in self.operations
        )


_JOBS_BY_PLANT: dict[int, tuple[Job, ...]] = {}


def open_jobs(plant: Plant) -> tuple[Job, ...]:
    """The unfinished orders, each after those that it waits for. Worked out once for a plant."""
    if id(plant) not in _JOBS_BY_PLANT:
        _JOBS_BY_PLANT[id(plant)] = _jobs(plant)
        finalize(plant, _JOBS_BY_PLANT.pop, id(plant), None)
    return _JOBS_BY_PLANT[id(plant)]


def _jobs(plant: Plant) -> tuple[Job, ...]:
    steps = _options_by_step(plant)
    passed: dict[str, dict[int, int]] = defaultdict(dict)
    for row in plant.progress:
        passed[row.order][row.step] = row.done
    top_weight = max((order.weight for order in plant.orders), default=0.0)
    orders = {order.order: order for order in plant.orders}
    graph = {order.order: order.after for order in plant.orders}
    jobs: list[Job] = []
    places: dict[str, int] = {}
    for name in TopologicalSorter(graph).static_order():
        order = orders[name]
        left = _operations(order, steps[order.product], passed[name], order.weight >= top_weight)
        if left:
            places[name] = len(jobs)
            jobs.append(Job(order, left, tuple(places[o] for o in order.after if o in places)))
    return tuple(jobs)


def _options_by_step(plant: Plant) -> dict[str, dict[int, list[Option]]]:
    units = {row.machine: row.units for row in plant.units.values()}
    steps: dict[str, dict[int, list[Option]]] = defaultdict(lambda: defaultdict(list))
    for routing in plant.routings:
        options = steps[routing.product][routing.step]
        options.extend(Option(unit, routing) for unit in units[routing.machine])
    return steps


def _operations(
    order: Order, steps: dict[int, list[Option]], passed: dict[int, int], urgent: bool
) -> tuple[Operation, ...]:
    split = len(steps) == 1 if order.split is None else order.split
    operations = []
    done = order.done
    for step in sorted(steps, reverse=True):
        done = max(done, passed.get(step, 0))
        left = order.quantity - done
        if left > 0:
            options = tuple(o for o in steps[step] if urgent or not o.routing.substitute)
            min_lot = min(max(order.min_lot, 1), left) if split else left
            operations.append(Operation(order, step, left, min_lot, options))
    return tuple(reversed(operations))


class Changeovers:
    """Finds the row that governs a change of family on a machine."""

    def __init__(self, plant: Plant) -> None:
        self._units = plant.units
        self._rows = {(row.machine, row.from_, row.to): row for row in plant.changeovers}

    def between(self, machine: str, before: str, after: str) -> Changeover | None:
        """None where no changeover is needed. A blank `before` is a machine with nothing on it."""
        if before in ("", after):
            return None
        names = (self._units[machine].machine, "")
        for key in product(names, (before, ANY_FAMILY), (after, ANY_FAMILY)):
            if row := self._rows.get(key):
                return row if row.minutes > 0 else None
        return None
