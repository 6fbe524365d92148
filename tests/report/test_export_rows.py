from shopwright import check
from shopwright.model import Component, Item, Lot, Machine, Order, Plant, Progress, Routing, Stock
from shopwright.report.export_rows import ExportRows
from shopwright.tables.exporting.fields import FIELDS

PLANT = Plant(
    orders=(
        Order("split", "pin", 50, due=40),
        Order("begun", "pin", 10),
        Order("made", "pin", 5, done=5),
        Order("maybe", "pin", 5, optional=True),
    ),
    routings=(Routing("pin", "saw", 1, minutes_fixed=5, value=1, operation="Cut"),),
    machines=(Machine("saw", count=2),),
    objectives=("value",),
    progress=(Progress("begun", 1, 0, machine="saw#1"),),
)
PLAN = (
    Lot("b", "begun", "pin", 1, "saw#1", "", 10, 0, 0, 10),
    Lot("s1", "split", "pin", 1, "saw#1", "", 20, 10, 10, 35),
    Lot("s2", "split", "pin", 1, "saw#2", "", 30, 15, 15, 50),
)


def rows(table, *columns, plant=PLANT, plan=PLAN):
    return [tuple(row[c] for c in columns) for row in ExportRows(plant, plan, "run").of(table)]


def test_a_split_operation_is_one_row_on_the_machine_with_most_pieces():
    assert rows("operations", "machine", "quantity", "start", "end", "work_minutes", "lots") == [
        ("saw#2", 50, 10, 50, 60, 2),
        ("saw#1", 10, 0, 10, 10, 1),
    ]
    assert rows("lots", "lot", "work_centre", "operation") == [
        (name, "saw", "Cut") for name in ("s1", "s2", "b")
    ]


def test_a_declined_order_has_no_dates_and_a_finished_one_no_row():
    assert rows("orders", "order", "status", "start", "end", "minutes_late") == [
        ("split", "late", 10, 50, 10),
        ("begun", "planned", 0, 10, 0),
        ("maybe", "declined", None, None, 0),
    ]


def test_purchases_and_proposals_stand_apart_from_the_erps_own_orders():
    """Two carts need 8 wheels, of which 3 are there. The other 5 take 10 kg of steel, and 4 are
    there. Steel takes a day. No table names paint, and nobody sells gold."""
    needs = [("cart", "wheel", 4), ("cart", "paint", 1), ("wheel", "steel", 2), ("cup", "gold", 1)]
    plant = Plant(
        orders=(Order("1", "cart", 2), Order("2", "cup", 1)),
        routings=tuple(Routing(product, "bench", 1) for product in ("cart", "wheel", "cup")),
        bom=tuple(Component(*each) for each in needs),
        stock=(Stock("wheel", 3), Stock("steel", 4), Stock("gold", 0)),
        items=(Item("steel", lead_days=1),),
    )
    plan = (
        Lot("w", "wheel@1", "wheel", 1, "bench", "", 5, 1500, 1500, 1505),
        Lot("c", "1", "cart", 1, "bench", "", 2, 1505, 1505, 1507),
    )
    assert check(plant, plan).ok
    both = {"plant": plant, "plan": plan}
    assert rows("purchases", "item", "quantity", "order_by", "needed_at", **both) == [
        ("steel", 6, 60, 1500)
    ]
    assert rows("proposals", "product", "quantity", "end", "for_orders", **both) == [
        ("wheel", 5, 1505, "1")
    ]
    assert rows("operations", "order", **both) == [("1",)]
    assert rows("orders", "order", "status", **both) == [("1", "planned"), ("2", "blocked")]


def test_every_column_that_may_be_named_is_filled():
    for table in ("operations", "lots", "orders"):
        assert ExportRows(PLANT, PLAN, "run").of(table)[0].keys() == FIELDS[table].keys()
