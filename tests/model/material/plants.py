"""A bike takes two wheels, and a wheel 30 spokes. Each is made in one step of a minute a piece."""

from dataclasses import replace

from shopwright.model import Component, Lot, Order, Plant, Routing

BIKES = Plant(
    orders=(Order("A", "bike", 10, due=100, split=False),),
    routings=(Routing("bike", "bench", 1), Routing("wheel", "lacer", 1)),
    bom=(Component("bike", "wheel", 2), Component("wheel", "spoke", 30)),
)


def bikes(*orders, **tables):
    """With further orders, and those tables."""
    return replace(BIKES, orders=BIKES.orders + orders, **{k: tuple(v) for k, v in tables.items()})


def lot(order, product, quantity, start):
    machine = "bench" if product == "bike" else "lacer"
    return Lot(
        f"{order}/1/1", order, product, 1, machine, "", quantity, start, start, start + quantity
    )
