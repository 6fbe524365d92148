import pytest

from shopwright.model import BadInput, Machine, Order, Plant, Routing
from shopwright.model.rows import UNLIMITED
from shopwright.solvers.horizon import YEAR, refuse_too_long


def test_work_that_runs_side_by_side_is_not_added_up():
    orders = tuple(Order(f"o{number}", "A", 1) for number in range(300))
    routings = (Routing("A", "M", 0, minutes_fixed=YEAR),)
    for machine in (Machine("M", UNLIMITED), Machine("M", load_capacity=100)):
        refuse_too_long(Plant(orders, routings, (machine,)))
    with pytest.raises(BadInput, match="would take over"):
        refuse_too_long(Plant(orders, routings))


def test_one_lot_can_be_too_long_on_an_unlimited_machine():
    routings = (Routing("A", "M", 0, minutes_fixed=300 * YEAR),)
    with pytest.raises(BadInput, match="With order o "):
        refuse_too_long(Plant((Order("o", "A", 1),), routings, (Machine("M", UNLIMITED),)))
