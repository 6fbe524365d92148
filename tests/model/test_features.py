from dataclasses import dataclass, field, replace

import pytest

from shopwright.model import Changeover, Downtime, Machine, Order, Plant, Routing
from shopwright.model.features import features

PLANT = Plant((Order("o", "A", 5),), (Routing("A", "M", 2),), objectives=("makespan",))


@dataclass(frozen=True, slots=True)
class PaintedOrder(Order):
    colour: str = ""
    remark: str = field(default="", compare=False)


@dataclass(frozen=True)
class Oven:
    oven: str
    degrees: float = 200


@dataclass(frozen=True)
class Bakery(Plant):
    ovens: tuple[Oven, ...] = ()
    buffer: float | None = None


def bakery(plant=PLANT, **changes):
    return Bakery(plant.orders, plant.routings, objectives=plant.objectives, **changes)


def test_a_plain_plant_has_only_its_tables_and_its_objective():
    assert features(PLANT) == {"orders.order", "routings.product", "machines.machine", "makespan"}


@pytest.mark.parametrize(
    ("plant", "new"),
    [
        (replace(PLANT, orders=(PaintedOrder("o", "A", 5, colour="red"),)), {"orders.colour"}),
        (replace(PLANT, orders=(PaintedOrder("o", "A", 5, remark="urgent"),)), set()),
        (bakery(), set()),
        (bakery(ovens=(Oven("X"),)), {"ovens.oven"}),
        (bakery(ovens=(Oven("X"), Oven("Y", 0))), {"ovens.oven", "ovens.degrees"}),
        (bakery(buffer=0.0), {"buffer"}),
    ],
)
def test_a_new_column_table_or_setting_is_a_feature_once_it_is_used(plant, new):
    assert features(plant) - features(PLANT) == new


def test_what_no_open_order_meets_is_no_feature():
    plant = replace(
        PLANT,
        orders=(*PLANT.orders, Order("closed", "B", 1, done=1, deadline=5)),
        routings=(*PLANT.routings, Routing("B", "N", 1, minutes_fixed=3)),
        machines=(Machine("N", idle_kw=1),),
        changeovers=(Changeover("A", "B", 10),),
        downtime=(Downtime(-9, 0),),
    )
    assert features(plant) == features(PLANT)
