from dataclasses import replace
from datetime import datetime

from shopwright.model import Clock, Downtime, Machine, Order, Plant, Routing, Shift, Uncertain
from shopwright.tasks.campaigns.changes import Edit, changed

PLANT = Plant(
    orders=(Order("007", "bolt", 100, due=90), Order("7", "nut", 15)),
    routings=(
        Routing("bolt", "press", 1.125, kw=6),
        Routing("nut", "lathe", Uncertain([(1, 0.5), (3, 0.5)])),
    ),
    machines=(Machine("lathe", calendar="main"),),
    shifts=(Shift("main", (0, 1, 2, 3, 4), 360, 840),),
    downtime=(Downtime(60, 120, "press"),),
    clock=Clock(datetime(2026, 1, 5, 6), "Europe/Berlin"),
)


def after(*edits):
    return changed(PLANT, [Edit.model_validate(edit) for edit in edits])


def test_another_shift_changes_nothing_else():
    cells = {"calendar": "main", "days": "Sat", "start": "22:00", "end": "06:00"}
    shifts = (*PLANT.shifts, Shift("main", (5,), 1320, 360))
    assert after({"add": "shifts", "set": cells}) == replace(PLANT, shifts=shifts)


def test_one_more_of_a_machine_that_only_routings_name():
    plant = after({"update": "machines", "where": {"machine": "press"}, "set": {"count": "2"}})
    assert sorted(plant.units) == ["lathe", "press#1", "press#2"]


def test_a_faster_copy_of_a_machine():
    edit = {"copy": "routings", "where": {"machine": "press", "step": "1"}}
    plant = after(edit | {"set": {"machine": "new"}, "scale": {"minutes_each": 0.5}})
    assert plant.routings == (*PLANT.routings, Routing("bolt", "new", 0.5625, kw=6))


def test_scaling_keeps_pieces_whole_and_reaches_defaults_and_distributions():
    plant = after(
        {"update": "orders", "scale": {"quantity": 1.25, "weight": 3}},
        {"update": "routings", "scale": {"minutes_each": 2}},
    )
    assert [(order.quantity, order.weight) for order in plant.orders] == [(125, 3), (19, 3)]
    assert plant.routings[1].minutes_each.outcomes == ((2, 0.5), (6, 0.5))


def test_names_match_as_text_and_a_blank_clears_a_cell():
    assert after({"remove": "orders", "where": {"order": "7"}}).orders == PLANT.orders[:1]
    assert after({"update": "orders", "set": {"due": None}}).orders[0].due is None
    assert after({"remove": "downtime"}).downtime == ()
