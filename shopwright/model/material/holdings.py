"""Stock for callers that decide lot by lot: pushing back, rush orders and the past."""

from bisect import insort
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf

from shopwright.model.material.account import SAME_TIME, Account, account
from shopwright.model.material.bills import TRACE, Bill, Source
from shopwright.model.material.stores import Arrival, total
from shopwright.model.plan import Lot, Plan
from shopwright.model.plant import Plant
from shopwright.model.rows import Order, Receipt, Stock
from shopwright.model.work import work_of


class Holdings:
    """Lots are served in the order in which they are booked, each from the earliest supplies.

    Those of the `plan` that were under way at its start have taken their components already.
    """

    def __init__(self, plant: Plant, plan: Plan) -> None:
        work, self._scrap = work_of(plant), dict(plant.scrapped)
        self._bills, self._orders = work.bills, {order.order: order for order in plant.orders}
        self._supplies: dict[tuple[str, str], list[Arrival]] = defaultdict(list)
        """By item and the order that they are kept for, if any: what is left, in order of time."""
        self._supplies |= {(item, ""): list(each) for item, each in work.stores.free.items()}
        self._supplies |= {key: list(each) for key, each in work.stores.reserved.items()}
        self._owed: dict[str, float] = defaultdict(float)
        """By item: what reported lots have taken that was not there yet."""
        self._running = {lot.lot for lot in work.running_lots(plan).values()}
        self._booked: set[str] = set()
        self._known: dict[str, Bill] = {}

    def ready(self, load: Sequence[Lot]) -> float:
        """When the lots' components are there. Infinite until enough of them has been booked."""
        needs: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for lot in load:
            for item, need in self._takes(lot):
                needs[item][lot.order] += need
        ready = 0.0
        for item, orders in needs.items():
            own = [each for order in orders for each in self._supplies.get((item, order), ())]
            there = _enough_at(sorted(self._supplies[item, ""] + own), sum(orders.values()))
            ready = max(ready, min(there, self._bills.lead(item)))
        return ready

    def book(self, lot: Lot) -> None:
        """Has a lot take its components and add its product, once."""
        if lot.lot in self._booked:
            return
        for item, need in self._takes(lot):
            for key in ((item, lot.order), (item, "")):
                need = _take(self._supplies.get(key, []), need, lot.start + SAME_TIME)
            if lot.start + SAME_TIME < self._bills.lead(item):
                self._owed[item] += _take(self._supplies[item, ""], need, inf)
        self._booked.add(lot.lot)
        order = self._orders[lot.order]
        if lot.step == self._bills.stocking_step(order):
            supplies = self._supplies[order.product, ""]
            insort(supplies, (lot.end, lot.quantity - self._scrap.get(lot.lot, 0)))
            self._owed[order.product] = _take(supplies, self._owed[order.product], inf)

    def _takes(self, lot: Lot) -> Iterator[tuple[str, float]]:
        if lot.lot not in self._running and lot.lot not in self._booked:
            takes = self._bill(self._orders[lot.order]).get(lot.step, {})
            yield from ((item, each * lot.quantity) for item, each in takes.items())

    def _bill(self, order: Order) -> Bill:
        if order.order not in self._known:
            self._known[order.order] = self._bills.of(order)
        return self._known[order.order]

    def left_in(self, plant: Plant) -> Plant:
        """That plant with the supplies that the booked lots leave."""
        named = dict.fromkeys(row.item for rows in (plant.stock, plant.receipts) for row in rows)
        receipts = (
            Receipt(item, time, quantity, order)
            for (item, order), supplies in self._supplies.items()
            for time, quantity in supplies
        )
        stock = tuple(Stock(item, 0) for item in named)
        return replace(plant, stock=stock, receipts=tuple(receipts), blocked=(), scrapped=())


def bought_until(plant: Plant, plan: Plan, now: float) -> Plant:
    """The plant in which the plan's purchases up to now have been ordered, and no others.

    What it buys for a step in several lots is taken to come with the first. An order does not wait
    for its own receipts of an item if the plan buys that for it instead.
    """
    if not (now and plant.has_material):
        return plant
    bills, told = work_of(plant).bills, account(plant, plan)
    slow = {r.item for r in plant.items if r.lead_days and bills.source(r.item) is Source.BOUGHT}
    starts: dict[tuple[str, int], float] = {}
    lots = sorted(plan, key=lambda lot: lot.start)
    firsts = {lot.lot: starts.setdefault((lot.order, lot.step), lot.start) for lot in lots}
    times: dict[tuple[str, float], float] = {}
    for peg in (peg for peg in told.pegs if peg.source == "purchase"):
        key = peg.item, peg.available_at
        times[key] = min(times.get(key, peg.available_at), firsts[peg.lot])
    placed = [
        Receipt(p.item, max(bills.lead(p.item), times.get((p.item, p.needed_at), 0)), p.quantity)
        for p in told.shortfalls
        if p.item in slow and p.order_by < now
    ]
    items = (
        replace(row, order_from=max(row.order_from, now)) if row.item in slow else row
        for row in plant.items
    )
    receipts = (*_without_unused(plant, told, slow), *placed)
    return replace(plant, receipts=receipts, items=tuple(items))


def _without_unused(plant: Plant, told: Account, items: set[str]) -> Iterator[Receipt]:
    """The receipts, less what is kept of those items for orders that do not take it."""
    kept = defaultdict(float, {k: total(own) for k, own in work_of(plant).stores.reserved.items()})
    used: dict[tuple[str, str], float] = defaultdict(float)
    for peg in (peg for peg in told.pegs if peg.kept):
        used[peg.item, peg.order] += peg.quantity
    for row in sorted(plant.receipts, key=lambda row: row.time):
        key = row.item, row.for_order
        own = min(row.quantity, kept[key])
        taken = min(own, used[key]) if row.item in items else own
        kept[key], used[key] = kept[key] - own, used[key] - taken
        parts = replace(row, quantity=taken), Receipt(row.item, row.time, row.quantity - own)
        yield from (part for part in parts if part.quantity > 0 or not part.for_order)


def _enough_at(supplies: list[Arrival], need: float) -> float:
    for time, quantity in supplies:
        if (need := need - quantity) <= 2 * TRACE:
            return time
    return inf if need > 2 * TRACE else 0.0


def _take(supplies: list[Arrival], need: float, until: float) -> float:
    """Takes from the earliest supplies that are there by then, and gives the need that is left."""
    while supplies and need > 0 and supplies[0][0] <= until:
        time, quantity = supplies[0]
        supplies[:1] = [(time, quantity - need)] * (quantity > need)
        need = max(0.0, need - quantity)
    return need
