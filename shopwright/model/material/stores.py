"""What the operations take from stock and add to it, and the supplies that are known."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING

from shopwright.model.material.bills import TRACE, Bills
from shopwright.model.plant import Plant
from shopwright.model.precedence import Key

if TYPE_CHECKING:
    from shopwright.model.work import Job, Operation

Arrival = tuple[float, float]
"""A time and a quantity."""


@dataclass
class Pool:
    """An item's supplies, and the operations that compete for them."""

    item: str
    order: str
    """The one order that may take from it. Blank means any."""
    lead: float
    """From this minute on it has any quantity, since the item can be bought."""
    arrivals: list[Arrival] = field(default_factory=list)
    """Stock and receipts, in order of time."""
    takers: list[tuple["Operation", float]] = field(default_factory=list)
    """Each with what one of its pieces takes."""
    makers: list["Operation"] = field(default_factory=list)

    @property
    def need(self) -> float:
        return sum(operation.quantity * each for operation, each in self.takers)

    @property
    def binds(self) -> bool:
        """Whether a lot might have to wait for it."""
        there = sum(quantity for time, quantity in self.arrivals if time <= 0)
        return self.lead > 0 and bool(self.takers) and self.need > there + TRACE


class Stores:
    def __init__(self, plant: Plant, bills: Bills, jobs: Iterable["Job"]) -> None:
        self._bills = bills
        self.takes: dict[Key, dict[str, float]] = {}
        """By operation and item, for each piece. A running lot has taken its components."""
        self.needs: dict[str, dict[str, float]] = {}
        """By unfinished order and item: all that it has yet to take."""
        self.makers: dict[str, list[Operation]] = defaultdict(list)
        """By item: the operations that add it to stock."""
        self._takers: dict[str, list[Operation]] = defaultdict(list)
        for job in jobs if plant.has_material else ():
            self._enter(job)
        self.free: dict[str, list[Arrival]] = defaultdict(list)
        """By item, in order of time: its stock, and the receipts that any order may take."""
        self.reserved: dict[tuple[str, str], list[Arrival]] = defaultdict(list)
        """By item and order: its own receipts, as far as it needs them."""
        for item, quantity in opening_stock(plant).items():
            self.free[item].append((0.0, quantity))
        for row in sorted(plant.receipts, key=lambda row: row.time):
            time, own = max(0.0, row.time), 0.0
            if need := self.needs.get(row.for_order, {}).get(row.item):
                before = self.reserved[row.item, row.for_order]
                own = min(row.quantity, need - total(before))
                before += [(time, own)] * (own > 0)
            self.free[row.item] += [(time, row.quantity - own)] * (row.quantity != own)

    def _enter(self, job: "Job") -> None:
        bill, stocking = self._bills.of(job.order), self._bills.stocking_step(job.order)
        needs = self.needs[job.order.order] = {}
        for operation in job.operations:
            if operation.step == stocking:
                self.makers[job.order.product].append(operation)
            if operation.step in bill and not operation.running:
                self.takes[operation.key] = bill[operation.step]
                for item, each in bill[operation.step].items():
                    needs[item] = needs.get(item, 0.0) + each * operation.quantity
                    self._takers[item].append(operation)

    @cached_property
    def whole_pools(self) -> list[Pool]:
        """For each item that a lot might wait for, all its supplies, whoever they are for."""
        own: dict[str, list[Arrival]] = defaultdict(list)
        for (item, _), arrivals in self.reserved.items():
            own[item] += arrivals
        pools = (self._pool(item, sorted(self.free[item] + own[item])) for item in self._takers)
        return [pool for pool in pools if pool.binds]

    @cached_property
    def pools(self) -> list[Pool]:
        """Those that bind. A plan that keeps within each of them is valid.

        Where an item is scarce, an order with receipts of its own takes a share of every piece's
        need from those. The rules are wider: it may also use free stock until they come.
        """
        pools = []
        for item in self._takers:
            if (common := self._pool(item, self.free[item])).binds:
                pools += [*self._set_apart(common), common]
        return [pool for pool in pools if pool.binds]

    @property
    def narrow(self) -> bool:
        """Whether `pools` may leave out valid plans."""
        return any(self._pool(item, self.free[item]).binds for item, _ in self.reserved)

    @cached_property
    def times(self) -> list[float]:
        """When supplies arrive for which a lot might wait, and when they can first be bought."""
        every = ((*(time for time, _ in pool.arrivals), pool.lead) for pool in self.pools)
        return [time for times in every for time in times if time < inf]

    def _pool(self, item: str, arrivals: list[Arrival]) -> Pool:
        takers = [(each, self.takes[each.key][item]) for each in self._takers[item]]
        return Pool(item, "", self._bills.lead(item), arrivals, takers, self.makers.get(item, []))

    def _set_apart(self, common: Pool) -> Iterable[Pool]:
        """The pools of the orders that have their own receipts. The common one keeps the rest."""
        item, own, takers = common.item, dict[str, Pool](), []
        for operation, each in common.takers:
            order, share = operation.order.order, 0.0
            if arrivals := self.reserved.get((item, order)):
                share = min(1.0, total(arrivals) / self.needs[order][item])
                pool = own.setdefault(order, Pool(item, order, common.lead, arrivals))
                pool.takers.append((operation, each * share))
            takers += [(operation, each * (1 - share))] * (share < 1 - 1e-12)
        common.takers = takers
        return own.values()


def opening_stock(plant: Plant) -> dict[str, float]:
    """By item. Rows that add up to less than nothing count as nothing."""
    stock: dict[str, float] = defaultdict(float)
    for row in plant.stock:
        stock[row.item] += row.quantity
    return {item: max(0.0, quantity) for item, quantity in stock.items()}


def total(arrivals: Iterable[Arrival]) -> float:
    return sum(quantity for _, quantity in arrivals)
