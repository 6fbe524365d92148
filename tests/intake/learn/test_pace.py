"""Loads, trips to a subcontractor and waits for an operator are no evidence of a slow machine."""

from math import inf

from pytest import approx

from shopwright import read
from shopwright.model.work import work_of
from tests.intake.learn.logs import learned, routings, run, shifts

OVEN = [{"machine": "HT", "load_capacity": 1000}]


def figures(table, product, machine):
    return tuple(table.loc[(product, machine), ["minutes_each", "minutes_fixed"]])


def test_an_oven_takes_its_time_by_the_load_and_no_count_is_doubted():
    goods = [400, 400, 400, 400, 4, 2, 900]
    runs = [
        run(300 * n, 300 * n + 240, g, machine="HT", order=f"O{n}") for n, g in enumerate(goods)
    ]
    found = learned(runs=runs, machines=OVEN)
    assert figures(found.routings.set_index(["product", "machine"]), "A", "HT") == (0, 240)
    assert not found.rejected and found.made["done"].sum() == sum(goods)


def test_a_load_shared_with_longer_work_does_not_count():
    runs = [run(0, 60, 10, "A", "HT"), run(100, 340, 10, "B", "HT")]
    for start, end in ((400, 640), (700, 940), (1000, 1300)):
        runs += [run(start, end, 10, product, "HT") for product in "ABC"]
    table = routings(runs=runs, machines=OVEN)
    assert [figures(table, product, "HT")[1] for product in "ABC"] == [60, 240, 240]


def test_a_subcontractors_lots_run_side_by_side_and_its_closed_days_do_not_count():
    runs = [run(0, 700, 5, machine="P"), run(50, 750, 500, machine="P")]
    runs.append(run(200, 400, 0, "", "P", kind="down"))
    table = routings(runs=runs, machines=[{"machine": "P", "count": inf}])
    assert figures(table, "A", "P") == (0, 500)


def test_an_unlimited_machine_that_works_by_the_piece_keeps_a_rate():
    runs = [run(0, 2 * pieces, pieces, machine="P") for pieces in (10, 30, 90)]
    table = routings(runs=runs, machines=[{"machine": "P", "count": inf}])
    assert figures(table, "A", "P") == approx((2, 0))


def test_lots_that_may_have_waited_for_an_operator_slow_no_other_routing():
    master = [{"product": name, "machine": "M1", "minutes_each": 1} for name in "ABC"]
    typed = [{"product": "B", "machine": "M1", "minutes_each": 1, "operator_skill": "turning"}]
    runs = shifts([480] * 4) + shifts([240] * 12, first=4, product="B")
    found = learned(runs=runs, master=master, routings=typed)
    assert list(found.routings["minutes_each"]) == approx([1, 1, 1])
    assert found.efficiency == approx(1)


def test_a_speed_factor_changes_typed_minutes_and_not_learned_ones(tmp_path):
    tables = {
        "orders": "order,product,quantity\n1,A,10\n2,B,10\n",
        "machines": "machine,speed_factor\nM,2\n",
        "routings": "product,machine,minutes_each\nB,M,3\n",
        "runs": "machine,product,start,end,good\nM,A,0,30,10\n",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    operations = work_of(read(tmp_path)).operations
    assert [operations[order, 1].least_minutes for order in "12"] == [30, 15]
