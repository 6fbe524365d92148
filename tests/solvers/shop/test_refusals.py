from dataclasses import replace
from datetime import datetime

import pytest

from shopwright.model import Clock, Infeasible, Machine, Order, Plant, Routing, Shift, Tool
from shopwright.solvers.shop.infeasibility import refuse_impossible

EVERY_DAY = tuple(range(7))


def oven(minutes_each, quantity=1, calendar="day", tools=(), pausable=False, **order):
    return Plant(
        (Order("rush", "A", quantity, **order),),
        (Routing("A", "oven", minutes_each, pausable=pausable, tools=tools),),
        (Machine("oven", calendar=calendar),),
        tools=(Tool("baker", 1, "night"), Tool("tray", 1)),
        shifts=(Shift("day", EVERY_DAY, 480, 960), Shift("night", EVERY_DAY, 1320, 360)),
        clock=Clock(datetime(2026, 1, 5), "Europe/Berlin"),
    )


IMPOSSIBLE = {
    "481 minutes without a pause.* oven is 480": oven(481),
    "500 minutes without a pause": oven(100, 20, min_lot=5),
    "at most 4 pieces.* min_lot of 4": oven(100, 9, min_lot=4),
    "needs 2 of tool tray": oven(1, tools=("tray", "tray")),
    "oven and baker are never open": oven(1, tools=("baker",), pausable=True),
    "deadline, 2026-01-05 08:30.* 2026-01-05 09:00": oven(60, deadline=510),
    "within 500 minutes.* at least 540": replace(oven(60), within=500),
}


@pytest.mark.parametrize("message", IMPOSSIBLE)
def test_what_can_never_be_done_is_named(message):
    with pytest.raises(Infeasible, match=message) as refusal:
        refuse_impossible(IMPOSSIBLE[message])
    assert "rush" in str(refusal.value)


@pytest.mark.parametrize("message", IMPOSSIBLE)
def test_an_optional_order_is_exempt(message):
    plant = IMPOSSIBLE[message]
    refuse_impossible(replace(plant, orders=(replace(plant.orders[0], optional=True),)))


@pytest.mark.parametrize(
    "plant",
    [
        oven(480),
        oven(481, pausable=True),
        oven(100, 8, min_lot=4),
        oven(540, calendar="night"),  # the night on which the clocks go back
        oven(10**7, calendar=""),
        oven(60, deadline=540),
        replace(oven(60), within=540),
    ],
)
def test_what_just_fits_is_not_refused(plant):
    refuse_impossible(plant)
