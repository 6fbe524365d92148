"""Material in a repair: what the lots that have begun leave, and what scrap makes short."""

from dataclasses import replace

from shopwright.model import Infeasible, Order, Plan, Plant
from shopwright.model.material.holdings import Holdings, bought_until
from shopwright.model.material.netting import netted


def supplies_after(plant: Plant, old: Plan, now: float, begun: Plan) -> Plant:
    """The plant with the stock, receipts and lead times that hold for the work that is left."""
    if not plant.has_material:
        return plant
    plant = bought_until(plant, old, now)
    holdings = Holdings(plant, begun)
    for lot in sorted(begun, key=lambda lot: lot.start):
        holdings.book(lot)
    return holdings.left_in(plant)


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
