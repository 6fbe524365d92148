"""The bill of materials of each order, and where more of each item comes from."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from enum import Enum
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from math import ceil, inf

from shopwright.model.calendars import DAY
from shopwright.model.pieces import tidy
from shopwright.model.plant import Plant
from shopwright.model.precedence import awaited_orders
from shopwright.model.routings import Routings
from shopwright.model.rows import Component, Item, Order

TRACE = 1e-6
"""A quantity of an item that is only a rounding error."""
_SUPPLIES = ("order", "item")

_Node = tuple[str, str]
Bill = dict[int, dict[str, float]]
"""By step and item: how much one piece of a lot takes."""


class Source(Enum):
    """What happens when an item is short."""

    MADE = "made"
    BOUGHT = "bought"
    ASSUMED = "assumed"
    """No table names it, so it is taken to be there."""
    LIMITED = "limited"
    """There is no more than stock, receipts and the orders in the book."""


class Bills:
    """The one place where solvers look up the components of an order."""

    def __init__(self, plant: Plant, routings: Routings) -> None:
        self._plant, self._routings = plant, routings
        self._of_product: dict[str, list[Component]] = defaultdict(list)
        self._of_order: dict[str, list[Component]] = defaultdict(list)
        for row in plant.bom:
            rows = self._of_order[row.for_order] if row.for_order else self._of_product[row.product]
            rows.append(row)
        self._items = {row.item: row for row in plant.items}

    def rows(self, order: Order) -> list[Component]:
        """An order that has rows of its own uses no others."""
        return self._of_order.get(order.order) or self._of_product.get(order.product, [])

    def of(self, order: Order) -> Bill:
        """A row whose step the order lacks holds for the next step that it has, or the last."""
        bill: Bill = {}
        rows = [row for row in self.rows(order) if row.quantity_each]
        follows = self._routings.follows(order) if rows else {}
        for row in rows if follows else ():
            if row.step is None:
                step = min(each for each, earlier in follows.items() if not earlier)
            else:
                step = min((each for each in follows if each >= row.step), default=max(follows))
            takes = bill.setdefault(step, {})
            takes[row.component] = takes.get(row.component, 0.0) + row.quantity_each
        return bill

    def stocking_step(self, order: Order) -> int | None:
        """The step whose lots add the product to stock: of several last steps, the highest."""
        if order.to_customer:
            return None
        follows = self._routings.follows(order)
        return max(
            follows.keys() - {s for before in follows.values() for s in before}, default=None
        )

    def item(self, name: str) -> Item:
        return self._items.get(name) or Item(name)

    def source(self, item: str) -> Source:
        if item in self._made:
            return Source.MADE
        if item in self._items:
            return Source.BOUGHT
        return Source.LIMITED if item in self._named else Source.ASSUMED

    def lead(self, item: str) -> float:
        """From this minute on, any quantity of the item can be had."""
        if self.source(item) in (Source.BOUGHT, Source.ASSUMED):
            row = self.item(item)
            return max(0.0, row.order_from) + DAY * (row.lead_days or 0.0)
        return inf

    def sized(self, item: str, short: float) -> float:
        """The least quantity that covers a shortage, and can be ordered."""
        row = self.item(item)
        quantity = max(short, row.min_quantity)
        if row.multiple:
            return tidy(row.multiple * ceil((quantity - TRACE / 2) / row.multiple))
        return tidy(ceil(round(quantity / TRACE, 1)) * TRACE)

    @cached_property
    def levels(self) -> dict[str, int]:
        return levels_of(self._plant.bom)

    @property
    def turns(self) -> list[str]:
        """All orders, each after those that it waits for and those that may supply it."""
        return self._ordered[0]

    def may_supply(self, order: Order) -> bool:
        """Whether others can count on what an order makes.

        They cannot if it may be declined, or has to wait for an order that needs its product.
        """
        return order.order not in self._ordered[1]

    @cached_property
    def _ordered(self) -> tuple[list[str], set[str]]:
        orders = self._plant.orders
        barred = {order.order for order in orders if order.to_customer or order.optional}
        if not self._plant.bom:
            return list(TopologicalSorter(awaited_orders(orders)).static_order()), barred
        while True:
            graph = TopologicalSorter[_Node]()
            for later, earlier in self._edges(barred):
                graph.add(later, *earlier)
            try:
                return [name for kind, name in graph.static_order() if kind == "order"], barred
            except CycleError as error:
                supplies = (a for a, b in pairwise(error.args[1]) if (a[0], b[0]) == _SUPPLIES)
                barred.add(max(supplies, key=lambda node: self._is_tied(node[1]))[1])

    def _edges(self, barred: set[str]) -> Iterator[tuple[_Node, list[_Node]]]:
        """Each order or item, with those that come before it."""
        for order in self._plant.orders:
            node = "order", order.order
            yield node, [("order", name) for name in self._awaited[order.order]]
            yield node, [("item", row.component) for row in self.rows(order)]
            if order.order not in barred:
                yield ("item", order.product), [node]
        for product, rows in self._of_product.items():
            yield ("item", product), [("item", row.component) for row in rows]

    def _is_tied(self, order: str) -> bool:
        """Only `after`, `feeds` and an order's own rows can close a circle."""
        return bool(self._awaited[order]) or order in self._of_order

    @cached_property
    def _awaited(self) -> dict[str, list[str]]:
        return awaited_orders(self._plant.orders)

    @cached_property
    def _made(self) -> set[str]:
        return {r.product for r in self._plant.routings if not (r.for_order or r.substitute)}

    @cached_property
    def _named(self) -> set[str]:
        plant = self._plant
        own = {row.for_order for row in plant.routings}
        return (
            {row.item for rows in (plant.stock, plant.receipts) for row in rows}
            | {row.product for row in plant.routings}
            | {order.product for order in plant.orders if order.order in own}
        )


def levels_of(bom: Iterable[Component]) -> dict[str, int]:
    """By item, the most levels of products above it. Raises `CycleError`."""
    users: dict[str, list[str]] = defaultdict(list)
    for row in (row for row in bom if not row.for_order):
        users[row.component].append(row.product)
    levels: dict[str, int] = defaultdict(int)
    for item in TopologicalSorter(users).static_order():
        levels[item] = max((levels[user] + 1 for user in users.get(item, ())), default=0)
    return levels
