"""Rules for material: no item is ever below zero, by the checker's own count."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf, remainder

from shopwright.evaluate.checker.plant_index import PlantIndex
from shopwright.evaluate.checker.under_way import carried_on
from shopwright.evaluate.checker.verdict import TOLERANCE, Fault, fault
from shopwright.model.plan import Lot
from shopwright.model.rows import Component, Item, Order

_ROUNDING = 1e-5
Entry = tuple[float, float]
"""A time, and the quantity that is added then."""
Take = tuple[Lot, float]


def stock_faults(book: PlantIndex, lots: Sequence[Lot]) -> Iterator[Fault]:
    """A bought item is short only before its lead time is over. From then on it is bought."""
    plant = book.plant
    if not plant.has_material:
        return
    count = _Count(book, lots)
    made = {r.product for r in plant.routings if not (r.for_order or r.substitute)}
    items = {row.item: row for row in plant.items}
    named = {row.item for rows in (plant.stock, plant.receipts) for row in rows}
    named |= {row.product for row in plant.routings}
    routed = {row.for_order for row in plant.routings}
    named |= {order.product for order in plant.orders if order.order in routed}
    for item, takes in count.takes.items():
        if item in items and item not in made:
            lead = max(0, items[item].order_from) + 1440 * (items[item].lead_days or 0)
            yield from count.shortages(item, takes, lead)
        elif item in named:
            yield from count.shortages(item, takes, inf)
    blocked = {row.order for row in plant.blocked}
    for row in plant.blocked:
        awaited = (name for name, _ in book.awaited(book.orders[row.order]))
        limited = row.item in named and row.item not in made and row.item not in items
        if not limited and blocked.isdisjoint(awaited):
            text = f"Order {row.order} is left out for want of {row.item}, which can be had."
            yield Fault("blocked", (), text)
    for order in (o for o in plant.orders if o.proposed_for and o.product in items):
        fresh = book.left[order.order] and not (order.done or order.order in book.progress)
        if fresh and not _can_be_ordered(order.quantity, items[order.product]):
            text = f"is for {order.quantity:g}, against its item's min_quantity or multiple"
            yield Fault("proposal", (), f"The proposed order {order.order} {text}.")


def _can_be_ordered(quantity: float, item: Item) -> bool:
    odd = item.multiple and abs(remainder(quantity, item.multiple)) > _ROUNDING
    return quantity > item.min_quantity - _ROUNDING and not odd


class _Count:
    def __init__(self, book: PlantIndex, lots: Sequence[Lot]) -> None:
        self._book, scrap = book, dict(book.plant.scrapped)
        self.takes: dict[str, list[Take]] = defaultdict(list)
        self._free: dict[str, list[Entry]] = defaultdict(list)
        self._own: dict[tuple[str, str], list[Entry]] = defaultdict(list)
        needs: dict[tuple[str, str], float] = defaultdict(float)
        running = carried_on(book.under_way, tuple(lots))
        for lot in sorted(lots, key=lambda lot: lot.start):
            order = book.orders[lot.order]
            for row in () if lot in running else self._taken_at(order, lot.step):
                self.takes[row.component].append((lot, row.quantity_each * lot.quantity))
                needs[row.component, lot.order] += row.quantity_each * lot.quantity
            ends = (step for step, later in book.route(order).after.items() if not later)
            if not order.to_customer and lot.step == max(ends):
                self._free[order.product].append((lot.end, lot.quantity - scrap.get(lot.lot, 0)))
        opening: dict[str, float] = defaultdict(float)
        for stock in book.plant.stock:
            opening[stock.item] += stock.quantity
        for item, quantity in opening.items():
            self._free[item].append((-inf, max(0.0, quantity)))
        for receipt in sorted(book.plant.receipts, key=lambda row: row.time):
            key = receipt.item, receipt.for_order
            kept = min(receipt.quantity, needs[key])
            needs[key] -= kept
            self._own[key].append((receipt.time, kept))
            self._free[receipt.item].append((receipt.time, receipt.quantity - kept))

    def _taken_at(self, order: Order, step: int) -> Iterator[Component]:
        before = self._book.route(order).before
        for row in self._book.components(order):
            if row.step is None:
                own = min(each for each in before if not before[each])
            else:
                own = min([each for each in before if each >= row.step] or [max(before)])
            if own == step and row.quantity_each:
                yield row

    def shortages(self, item: str, takes: list[Take], until: float) -> Iterator[Fault]:
        """An order takes what has come of its own receipts first, and the rest from free stock.

        A lot that is short takes what there is, so that later lots are judged by themselves.
        """
        coming, stock = sorted(self._free[item], reverse=True), 0.0
        used: dict[str, float] = defaultdict(float)
        for lot, quantity in takes:
            now = lot.start + TOLERANCE
            if now >= until:
                return
            while coming and coming[-1][0] <= now:
                stock += coming.pop()[1]
            arrived = sum(q for time, q in self._own.get((item, lot.order), ()) if time <= now)
            own = min(quantity, arrived - used[lot.order])
            used[lot.order] += own
            if quantity - own > stock + _ROUNDING * max(1.0, quantity / 1000):
                there, when = max(0.0, own + stock), self._book.when(lot.start)
                complaint = f"takes {quantity:g} of {item} at {when}, but only {there:g} is there"
                yield fault("stock", lot, complaint)
            stock = max(0.0, stock - quantity + own)
