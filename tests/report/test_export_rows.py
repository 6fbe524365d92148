from shopwright.model import Lot, Machine, Order, Plant, Progress, Routing
from shopwright.report.export_rows import ExportRows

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


def rows(table, *columns):
    return [tuple(row[c] for c in columns) for row in ExportRows(PLANT, PLAN, "run").of(table)]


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
