"""Gives a random plant a BOM, stock, receipts and items."""

from collections import Counter
from dataclasses import replace
from random import Random

from shopwright.model import Component, Item, Plant, Receipt, Stock
from shopwright.model.material.netting import netted
from tests.plants import HOUR

RAW = ("bar", "seal", "chip")


def with_material(plant: Plant, seed: int, *, tiny: bool = False) -> Plant:
    """The plant, netted. A `tiny` one is for `tests.slot_search`, and has no kept receipt.

    Its products take raw items, of which some can be bought and some run out, and each other.
    """
    rng = Random(f"material {seed}")
    products = sorted({row.product for row in plant.routings} - {""})
    steps = {p: [None, *(r.step for r in plant.routings if r.product == p)] for p in products}
    amounts = (1, 1, 2) if tiny else (1, 2, 0.25, 1.1)
    bom = [
        Component(product, item, rng.choice(amounts), rng.choice(steps[product]))
        for place, product in enumerate(products)
        for item in (*RAW, *products[place + 1 : place + 3])
        if rng.random() < (0.5 if item in RAW else 0.3)
    ] or [Component(plant.orders[0].product, RAW[0], 1)]
    needs = Counter()
    for order in plant.orders:
        for row in (row for row in bom if row.product == order.product):
            needs[row.component] += row.quantity_each * order.quantity

    def hours(most):
        return HOUR * rng.randint(1, most) if tiny else round(HOUR * rng.uniform(1, 5 * most), 1)

    def part(item, most):
        return round(needs[item] * rng.uniform(0, most))

    stock = [Stock(item, part(item, 1)) for item in (*RAW, *products) if rng.random() < 0.8]
    names = ["", "", "", *(order.order for order in plant.orders[: 0 if tiny else 2])]
    receipts = [
        Receipt(item, hours(5), 1 + part(item, 1.5), rng.choice(names))
        for item in (*RAW, *RAW, products[-1])
        if rng.random() < 0.5
    ]
    items = [
        Item(item, hours(6) / (24 * HOUR), rng.choice((0, 0, 7)), rng.choice((0, 0, 5)))
        for item in RAW
        if rng.random() < 0.7
    ]
    if not tiny:
        items += (Item(item, None, 0, rng.choice((0, 4)), rng.choice((0, 3))) for item in products)
    orders = (replace(order, to_customer=rng.random() < 0.3) for order in plant.orders)
    tables = {"orders": orders, "bom": bom, "stock": stock, "receipts": receipts, "items": items}
    return netted(replace(plant, **{name: tuple(rows) for name, rows in tables.items()}))
