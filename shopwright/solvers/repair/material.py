"""Material in a repair: what the lots that have begun leave, and what scrap makes short."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from math import inf

from shopwright.model import Infeasible, Lot, Order, Plan, Plant
from shopwright.model.calendars import DAY
from shopwright.model.events import SAME_TIME
from shopwright.model.kept import ends_of
from shopwright.model.material.bills import TRACE
from shopwright.model.material.holdings import Holdings, bought_until
from shopwright.model.material.netting import SAFETY, netted
from shopwright.model.work import work_of


def supplies_after(plant: Plant, old: Plan, now: float, begun: Plan) -> Plant:
    """The plant with the stock, receipts and lead times that hold for the work that is left."""
    if not plant.has_material:
        return plant
    plant = bought_until(plant, old, now)
    holdings = Holdings(plant, begun)
    for lot in sorted(begun, key=lambda lot: lot.start):
        holdings.book(lot)
    return holdings.left_in(plant)


def starved_lots(plant: Plant, lots: Iterable[Lot], now: float, freeze: float) -> set[Lot]:
    """Those of the freeze whose material or release now comes after it, or a day from now.

    The later lots of their orders are among them, and so are those that take their pieces.
    """
    soon = tuple(sorted((o for o in lots if o.start < now + freeze), key=lambda lot: lot.start))
    if not (freeze and soon):
        return set()
    releases = {order.order: float(order.release) for order in plant.orders}
    holdings = Holdings(plant, soon) if plant.has_material else None
    starved, orders = set[Lot](), set[str]()
    for lot in soon:
        ready = max(releases.get(lot.order, 0.0), holdings.ready([lot]) if holdings else 0.0)
        if lot.order in orders or ready > max(lot.start, now + min(freeze, DAY)) + SAME_TIME:
            starved.add(lot)
            orders.add(lot.order)
        elif holdings:
            holdings.book(lot)
    return starved


def unneeded_proposals(rest: Plant, ahead: Plan, kept: Collection[str]) -> set[str]:
    """Those, but for the `kept` ones, that the work which is left can do without.

    Other proposals stand in for one, and so do supplies that are there by its planned end.
    """
    work, ends = work_of(rest), ends_of(ahead)
    bills, stores, needs = work.bills, work.stores, defaultdict[str, float](float)
    for name, own in stores.needs.items():
        for item, need in own.items():
            needs[item] += need - sum(n for _, n in stores.reserved.get((item, name), ()))

    def rank(order: Order) -> tuple[int, bool, bool]:
        """Down the BOM. What an earlier repair has dropped goes first, then what has no order."""
        return bills.levels[order.product], order.order in ends, order.proposed_for in stores.needs

    dropped = set[str]()
    proposals = (job.order for job in work.jobs if job.order.proposed_for not in ("", SAFETY))
    for order in sorted((each for each in proposals if each.order not in kept), key=rank):
        item, end = order.product, ends.get(order.order, inf)
        others = sum(quantity for time, quantity in stores.free[item] if time <= end)
        for each in stores.makers[item]:
            name = each.order.order
            in_time = each.order.proposed_for or ends.get(name, inf) <= end
            counts = name != order.order and name not in dropped and bills.may_supply(each.order)
            others += each.quantity if counts and in_time else 0.0
        if others >= needs[item] + bills.item(item).safety_stock - TRACE:
            dropped.add(order.order)
            for component, need in stores.needs[order.order].items():
                needs[component] -= need
    return dropped


def further_proposals(rest: Plant) -> tuple[Order, ...]:
    """For what scrap or a cancelled order has made short. It may raise `Infeasible`."""
    if not rest.has_material:
        return ()
    whole = netted(replace(rest, items=tuple(replace(i, safety_stock=0) for i in rest.items)))
    for row in whole.blocked:
        raise Infeasible(
            f"After these events, order {row.order} is short of {row.short:g} of {row.item}, and "
            "there will be no more. Add a receipt, give the item its lead_days, or cancel an order."
        )
    return whole.orders[len(rest.orders) :]
