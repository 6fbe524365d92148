"""The problem that solvers work on: jobs, operations, options, arcs and resources.

It is built once from a plant's tables. The checker works all of this out for itself.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from math import ceil, inf
from weakref import finalize

from shopwright.model.material.bills import Bills
from shopwright.model.material.stores import Stores
from shopwright.model.pieces import tidy
from shopwright.model.plan import Lot, Plan
from shopwright.model.plant import Plant
from shopwright.model.precedence import Arc, Key, Precedence
from shopwright.model.present import Present
from shopwright.model.resources import Resources
from shopwright.model.routings import Option, Routings
from shopwright.model.rows import Order


@dataclass(frozen=True, slots=True)
class Operation:
    """The pieces of an order that have yet to pass one step.

    Each lot under way is an operation of its own, which is `running`. So a step may have several.
    """

    order: Order
    step: int
    quantity: float
    """Good pieces, with those that later steps lose. One lot takes any fraction."""
    min_lot: float
    """The whole quantity where the step cannot be split. `Option.most` outranks it."""
    options: tuple[Option, ...]
    arcs: tuple[Arc, ...]
    """From the operations directly before it, of its own order or of others."""
    running: bool = False
    """It is one lot on its one option, first on that machine from the first open minute."""
    ready: float = 0.0
    """When the pieces that passed the step before, ahead of this plan, have waited long enough."""
    alias: int | None = None
    """A negative number for its key, if another operation of the step follows."""
    may_split: bool = False
    """The order allows it, though `min_lot` may leave no room for it."""
    turn: int = 0
    """How many running operations its machine runs first. If any, it is next after them."""
    key: Key = field(init=False)
    least_minutes: float = field(init=False)
    """Its work as one lot, on the quickest option."""
    overflows: bool = field(init=False)
    """It is too large for a load of one of its machines."""

    def __post_init__(self) -> None:
        too_small = [o for o in self.options if o.capacity and self.loads(o) > 1]
        object.__setattr__(self, "overflows", bool(too_small))
        least = min([option.minutes(self.quantity) for option in self.options], default=inf)
        object.__setattr__(self, "key", (self.order.order, self.alias or self.step))
        object.__setattr__(self, "least_minutes", least)

    @property
    def release(self) -> float:
        """Its earliest start, whatever the other operations do."""
        return max(self.order.release, self.ready, 0.0)

    @property
    def splits(self) -> bool:
        return self.quantity >= 2 * self.min_lot

    @property
    def divides(self) -> bool:
        """Whether it may run in several lots, for either reason."""
        return self.splits or self.overflows

    @property
    def smallest_lot(self) -> float:
        if self.overflows:
            return tidy(self.quantity % 1) or 1
        return self.min_lot if self.splits else self.quantity

    @property
    def most_lots(self) -> int:
        if not self.overflows:
            return int(self.quantity // self.min_lot)
        return ceil(self.quantity) if self.may_split else max(map(self.loads, self.options))

    def loads(self, option: Option) -> int:
        """The fewest lots in which it fits the option's loads. So many need no `split`."""
        return ceil(self.quantity / option.most(self.quantity))

    def lot(
        self, option: Option, quantity: float, start: float, end: float, setup: float | None = None
    ) -> Lot:
        """A lot of this operation, as yet without a name. `setup` is its changeover's start."""
        order, routing = self.order, option.routing
        where = (order.order, order.product, self.step, option.machine, routing.mode)
        kwh = None if routing.kw is None else option.kwh(quantity)
        return Lot("", *where, quantity, start if setup is None else setup, start, end, kwh)


@dataclass(frozen=True)
class Job:
    """An unfinished order with its remaining operations, which need not form a chain."""

    order: Order
    operations: tuple[Operation, ...]
    """Each stands after those that it follows."""

    @cached_property
    def arcs(self) -> tuple[Arc, ...]:
        """Those between its own operations."""
        return tuple([arc for each in self.operations for arc in each.arcs if arc.within_order])

    @cached_property
    def after(self) -> tuple[str, ...]:
        """The unfinished orders that one of its operations waits for."""
        arcs = (arc for each in self.operations for arc in each.arcs if not arc.within_order)
        return tuple(dict.fromkeys(arc.before[0] for arc in arcs))

    @cached_property
    def firsts(self) -> tuple[Operation, ...]:
        """The operations that follow none of its others. The job starts with one of them."""
        following = {arc.after for arc in self.arcs}
        return tuple([each for each in self.operations if each.key not in following])

    @cached_property
    def lasts(self) -> tuple[Operation, ...]:
        """The operations that none of its others follows. The job ends with one of them."""
        followed = {arc.before for arc in self.arcs}
        return tuple([each for each in self.operations if each.key not in followed])

    @property
    def is_chain(self) -> bool:
        """Whether each operation follows the one before it, and no other of the job."""
        pairs = pairwise(each.key for each in self.operations)
        return [(arc.before, arc.after) for arc in self.arcs] == list(pairs)

    @cached_property
    def lead(self) -> float:
        """The minutes of its longest path, with each step's least unsplit work and wait."""

        def least(operation: Operation, arc: Arc) -> float:
            pieces = operation.quantity
            return min(o.minutes(pieces) + arc.lag(o.routing) for o in operation.options)

        return max(self.remaining(least).values())

    def remaining(self, minutes: Callable[[Operation, Arc], float]) -> dict[Key, float]:
        """For each operation, the longest path from its start to the job's end.

        `minutes` gives the time from an operation's start to that of the next along an arc.
        A last operation counts with its least work.
        """
        operations = {each.key: each for each in self.operations}
        paths = {each.key: [each.least_minutes] for each in self.lasts}
        for arc in reversed(self.arcs):
            path = [minutes(operations[arc.before], arc), *paths[arc.after]]
            if arc.before not in paths or sum(path) > sum(paths[arc.before]):
                paths[arc.before] = path
        return {key: sum(path) for key, path in paths.items()}


class Work:
    """All that is left to do in a plant, and what there is to do it with."""

    def __init__(self, plant: Plant) -> None:
        self.resources = Resources(plant)
        self.routings = Routings(plant.routings, self.resources)
        self.present = Present(plant, self.routings)
        self.bills = Bills(plant, self.routings)
        self.jobs = _jobs(plant, self.routings, self.present, self.bills.turns)
        """Each stands after those that it waits for, or that may supply it."""
        self.stores = Stores(plant, self.bills, self.jobs)
        running = (each for job in self.jobs for each in job.operations if each.running)
        self.running = tuple(sorted(running, key=lambda each: each.turn))
        firsts = (each.options[0] for each in self.running if not each.turn)
        self.resources.mount({option.machine: option.family for option in firsts})

    @cached_property
    def operations(self) -> dict[Key, Operation]:
        """Job by job, so each stands after those that it follows."""
        return {each.key: each for job in self.jobs for each in job.operations}

    def running_lots(self, plan: Plan) -> dict[Key, Lot]:
        """For each running operation, the plan's first lot of its step on its machine."""
        keys = {(o.order.order, o.step, o.options[0].machine): o.key for o in self.running}
        lots = sorted(plan, key=lambda lot: (lot.start, lot.end)) if keys else []
        found = {keys.get((lot.order, lot.step, lot.machine)): lot for lot in reversed(lots)}
        return {key: lot for key, lot in found.items() if key}

    def lots_going_on(self, plan: Plan) -> dict[Key, Lot]:
        """The running lots, but for those that wait their turn behind another."""
        lots = self.running_lots(plan).items()
        return {key: lot for key, lot in lots if not self.operations[key].turn}

    def lots_by_operation(self, plan: Plan) -> dict[Key, list[Lot]]:
        """A plan's lots, in order of time, under the keys of their operations."""
        keys = {id(lot): key for key, lot in self.running_lots(plan).items()}
        lots: dict[Key, list[Lot]] = {}
        for lot in sorted(plan, key=lambda lot: (lot.start, lot.end)):
            lots.setdefault(keys.get(id(lot), (lot.order, lot.step)), []).append(lot)
        return lots

    def begin_by(self, operation: Operation) -> float:
        """When its work must begin, by the greatest waits of steps that ended before the plan."""
        name, step, present = operation.order.order, operation.step, self.present
        if not present.ended or (name, step) in present.running:
            return inf
        done = set(self.routings.follows(operation.order)[step]).difference(present.left[name])
        ends = filter(None, (present.ended.get((name, before)) for before in done))
        limits = [end + r.max_wait_minutes for r, end in ends if r.max_wait_minutes is not None]
        return min((limit for limit in limits if limit >= 0), default=inf)

    def supply(self, arc: Arc) -> tuple[float, float]:
        """Of an arc within an order: how many pieces of `before` wait for `after` at the plan's
        start, and how many one piece of `after` takes. Transfer batches are counted by these."""
        before, after = self.operations[arc.before], self.operations[arc.after]
        coming = self.present.left[before.order.order][before.step]
        taken = max(coming, self.routings.intake(after.order, after.step, after.quantity))
        return taken - coming, taken / after.quantity


_WORK_BY_PLANT: dict[int, Work] = {}


def work_of(plant: Plant) -> Work:
    """The plant's problem. It is built on the first call, and kept as long as the plant."""
    if id(plant) not in _WORK_BY_PLANT:
        _WORK_BY_PLANT[id(plant)] = Work(copy(plant))  # Or it would keep the plant alive.
        finalize(plant, _WORK_BY_PLANT.pop, id(plant), None)
    return _WORK_BY_PLANT[id(plant)]


def open_jobs(plant: Plant) -> tuple[Job, ...]:
    """The unfinished orders, each after those that it waits for."""
    return work_of(plant).jobs


def precedence_among(plant: Plant, keys: Iterable[Key]) -> Precedence:
    """The arcs among those steps, whether or not they have work left."""
    steps = defaultdict(set)
    for order, step in keys:
        steps[order].add(step)
    return Precedence(plant.orders, work_of(plant).routings, steps)


def required(jobs: Sequence[Job]) -> tuple[Job, ...]:
    """The jobs that are not optional, with those that they wait for."""
    needed = {job.order.order for job in jobs if not job.order.optional}
    for job in reversed(jobs) if len(needed) < len(jobs) else ():
        if job.order.order in needed:
            needed.update(job.after)
    return tuple(job for job in jobs if job.order.order in needed)


def _jobs(plant: Plant, routings: Routings, present: Present, turns: list[str]) -> tuple[Job, ...]:
    precedence = Precedence(plant.orders, routings, present.left)
    top_weight = max((order.weight for order in plant.orders), default=0.0)
    begun = {name for name, _ in present.running}
    made: dict[Key, list[Operation]] = {}

    def arcs_into(key: Key) -> Iterator[Arc]:
        """A step waits for other orders itself, where the one before may not hold it back."""
        arcs = precedence.into(key)
        if any(_lets_pass(made[arc.before][-1]) for arc in arcs if arc.within_order):
            arcs = precedence.awaited(key)
        return (Arc(each.key, key) for arc in arcs for each in made[arc.before])

    def operations(order: Order, step: int, pieces: float, before: int) -> Iterator[Operation]:
        key, lots = (order.order, step), present.running.get((order.order, step), ())
        pieces = tidy(pieces - sum(lot.pieces for lot in lots))
        for number, lot in enumerate(lots, 1):
            alias = None if number == len(lots) and not pieces else -(before + number)
            whole = lot.pieces, lot.pieces, (lot.option,)
            yield Operation(order, step, *whole, (), running=True, alias=alias, turn=lot.turn)
        if pieces:
            steps, urgent = routings.steps(order), order.weight >= top_weight
            options = tuple([o for o in steps[step] if urgent or not o.routing.substitute])
            split = len(steps) == 1 if order.split is None else order.split
            min_lot = min(max(order.min_lot, 1), pieces) if split else pieces
            arcs, ready = tuple(dict.fromkeys(arcs_into(key))), present.ready(order, step)
            yield Operation(
                order, step, pieces, min_lot, options, arcs, ready=ready, may_split=split
            )

    def job(order: Order) -> Job:
        if order.order in begun:
            order = replace(order, release=0.0, earliness_weight=0.0, optional=False)
        own: list[Operation] = []
        for step, pieces in present.left[order.order].items():
            made[order.order, step] = list(operations(order, step, pieces, len(own)))
            own += made[order.order, step]
        return Job(order, tuple(own))

    orders = {order.order: order for order in plant.orders}
    return tuple([job(orders[name]) for name in turns if present.left[name]])


def _lets_pass(operation: Operation) -> bool:
    """A running operation waits for nothing. After one that hands over in batches, the next step
    may begin on pieces that are there already."""
    return operation.running or any(each.routing.transfer_pieces for each in operation.options)
