"""What is left of an order, when books and logs are exported again and again."""

import pytest

from shopwright import BadInput, read
from shopwright.model.work import open_jobs
from tests.intake.learn.logs import learned, routings, run
from tests.tables.folders import write

LOG = "machine,product,order,step,start,end,good\n"
STEPS = LOG + "saw,A,o1,1,-2000,-1100,900\nmill,A,o1,2,-1000,-300,700\nmill,B,o2,1,-300,0,300"


def left(plant):
    return {
        (job.order.order, o.step): o.quantity for job in open_jobs(plant) for o in job.operations
    }


@pytest.mark.parametrize(
    "book",
    [
        "order,product,open_quantity\no1,A,300\no2,B,200",
        "order,product,quantity,open_quantity\no1,A,1000,300\no2,B,500,200",
        "order,product,quantity,open_quantity\no1,A,1000,\no2,B,,200",
        "order,product,done,open_quantity\no1,A,700,300\no2,B,300,200",
    ],
)
def test_the_log_is_not_deducted_from_an_open_quantity(tmp_path, book):
    plant = read(write(tmp_path, orders=book, runs=STEPS))
    assert left(plant) == {("o1", 1): 100, ("o1", 2): 300, ("o2", 1): 200}
    assert plant.notes == ()


def test_an_open_quantity_without_a_log(tmp_path):
    write(tmp_path, routings="product,machine,minutes_each\nA,M,1")
    write(tmp_path, book="No,Item,Open Qty\no1,A,30\no2,A,0\no3,A,-4")
    columns = "{order: No, product: Item, open_quantity: Open Qty}"
    write(tmp_path, sources=f"orders: {{files: book.csv, columns: {columns}}}")
    assert left(read(tmp_path)) == {("o1", 1): 30}


@pytest.mark.parametrize(("cells", "fault"), [("5,9", "more than the quantity"), (",", "empty")])
def test_an_open_quantity_that_cannot_be(tmp_path, cells, fault):
    write(tmp_path, orders=f"order,product,quantity,open_quantity\no1,A,{cells}", runs=STEPS)
    with pytest.raises(BadInput, match=f"orders.csv, row 2, .*{fault}"):
        read(tmp_path)


def test_an_open_quantity_that_is_read_as_the_whole_is_suspected(tmp_path):
    plant = read(write(tmp_path, orders="order,product,quantity\no1,A,300\no2,B,290", runs=STEPS))
    [note] = plant.notes
    assert "taken as finished: o1. " in note.text and "`open_quantity`" in note.text


def made(*rows, **tables):
    runs = [run(start, end, good, order="o1", _file=file) for file, start, end, good in rows]
    result = learned(runs=runs, **tables)
    return result.made["done"].sum(), result


@pytest.mark.parametrize(
    "rows",
    [
        [("a", 0, 360, 360), ("b", 0, 480, 480)],
        [("a", 0, 480, 480), ("b", 0, 360, 360)],
        [("a", 0, 120, 120), ("b", 0, 360, 360), ("c", 0, 480, 480), ("d", 0, 480, 480)],
        [("a", 0, 500, 360), ("b", 0, 480, 480)],  # It was closed with an earlier end.
        [("a", 0, 360, 600), ("b", 0, 480, 480)],  # Its count was corrected too.
    ],
)
def test_a_booking_that_was_exported_while_it_ran_counts_once(rows):
    pieces, result = made(*rows)
    assert pieces == 480 and len(result.rejected) == len(rows) - 1
    assert result.routings["minutes_each"].tolist() == [1]


def test_like_machines_that_began_together_each_count():
    rows = [("a", 0, 100, 100), ("a", 0, 360, 360), ("b", 0, 480, 480)]
    pieces, result = made(*rows, machines=[{"machine": "M1", "count": 2}])
    assert pieces == 580 and result.notes == ()
    assert result.rejected[0].reason == "Replaced by b row 4, the same booking at a later time."


def test_in_one_file_both_count_and_the_planner_is_told():
    pieces, result = made(("a", 0, 360, 360), ("a", 0, 480, 480))
    assert pieces == 840 and "both count: a, row 3." in result.notes[0].text


@pytest.mark.parametrize(
    ("setup", "first", "second"),
    [
        ({"operation": "set up"}, {"operation": "rough"}, {"operation": "finish"}),
        ({}, {"operation": "rough"}, {"operation": "finish"}),
        ({"step": 5}, {"step": 10}, {"step": 20}),
    ],
)
def test_a_setup_that_is_logged_apart_goes_with_the_next_run(setup, first, second):
    runs = [
        run(0, 30, 50 if setup else 0, order="o1", kind="setup", **setup),
        run(30, 80, 50, order="o1", **first),
        run(80, 90, 0, order="o1", kind="setup", **setup),
        run(90, 190, 50, order="o1", **second),
    ]
    found = routings("step", runs=runs)
    assert found[["minutes_fixed", "minutes_each"]].values.tolist() == [[30, 1], [10, 2]]
    assert learned(runs=runs).made["done"].tolist() == [50, 50]


def test_a_machine_of_the_log_takes_the_spelling_of_the_tables():
    runs = [run(0, 60, 60, machine="press 1"), run(0, 60, 60, machine="PRESS1#2")]
    result = learned(runs=runs, machines=[{"machine": "Press-1", "count": 2}])
    assert result.routings["machine"].tolist() == ["Press-1"] and len(result.notes) == 2


def test_two_spellings_that_are_both_listed_are_two_machines():
    runs = [run(0, 60, 60, machine="a"), run(0, 60, 60, machine="A")]
    result = learned(runs=runs, machines=[{"machine": "a"}, {"machine": "A"}])
    assert result.routings["machine"].tolist() == ["A", "a"]
