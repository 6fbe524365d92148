"""The columns of a make-to-order factory, as they are read, written and left alone."""

from datetime import date

import pytest

import shopwright
from shopwright.model import UNLIMITED, BadInput
from shopwright.model.work import work_of
from shopwright.tables import write_model
from tests.tables.folders import MONDAY, plant, read_back, write

ROUTED = "product,machine,minutes_each,{}\nA,M,1,{}"
FACTORY = {
    "orders": "order,product,quantity,feeds,feeds_step,Customer,weight\n"
    "o1,A,12.5,,,=Acme,2\no2,B,4,o1,20,,1",
    "routings": "product,for_order,step,machine,minutes_each,minutes_total,follows,step_yield,"
    "valid_until,operator_skill\nA,,10,turning,1,,,,9999-12-31,turn\n"
    "A,,20,plater,2,,10,80%,2026-01-09,\n,o2,1,old,,1h,0,,,",
    "machines": "machine,count,work_centre,speed_factor,calendar\n"
    "old,1,turning,50%,day\nplater,Unlimited,,,",
    "operators": "operator,skills,count\ncrew,turn+set,2",
    "shifts": "calendar,days,start,end,valid_from,valid_until,every_weeks\n"
    "day,Mon-Fri,06:00,14:00,5.1.2026,31.12.9999,2",
    "plan": "show: [Customer, weight]",
}


def warnings(read):
    return " ".join(note.text for note in read.notes if note.warning)


def test_the_cells_are_read_as_people_write_them(tmp_path):
    read = plant(tmp_path, MONDAY, **FACTORY)
    assert warnings(read) == ""
    assert [row.valid_until for row in read.routings] == [None, 5 * 1440, None]
    assert (read.shifts[0].valid_from, read.shifts[0].valid_until) == (date(2026, 1, 5), None)
    assert read.machines[1].count == UNLIMITED
    assert read.orders[0].shown == (("Customer", "=Acme"), ("weight", "2"))
    work = {key: (o.quantity, o.least_minutes) for key, o in work_of(read).operations.items()}
    assert work == {("o2", 1): (4, 120), ("o1", 10): (16, 32), ("o1", 20): (12.5, 25)}


def test_a_written_model_reads_back_the_same(tmp_path):
    read = plant(tmp_path / "plant", MONDAY, **FACTORY)
    write_model(read, tmp_path / "model")
    again = read_back(tmp_path / "model")
    assert again == read
    assert [order.shown for order in again.orders] == [order.shown for order in read.orders]


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"routings": ROUTED.format("follows", "drawing 7")}, "'follows' is not read"),
        ({"routings": ROUTED.format("step_yield", "95")}, "write 95%"),
        ({"routings": ROUTED.format("valid_from", "2020-01-01")}, "it holds dates"),
        ({"routings": ROUTED.format("for_order", "yes")}, "holds yes or no"),
        ({"routings": ROUTED.format("operator_skill", "high")}, "no table operators"),
        ({"machines": "machine,load_capacity\nM,500 kg"}, "'load_capacity' is not read"),
        ({"machines": "machine,speed_factor\nM,85"}, "look like percentages"),
        ({"machines": "machine,work_center\nM,saws"}, "Did you mean 'work_centre'"),
        ({"operators": "name,phone\nAda,12"}, "operators.csv is left alone"),
        ({"operators": "operator,skills,calendar\nAda,,nights"}, "left alone"),
        ({"operations": "name\nsaw"}, ""),
        ({"plan": "show: customer"}, "orders has no column 'customer'"),
    ],
)
def test_a_namesake_of_the_users_own_changes_no_plan_and_is_told(tables, warning, tmp_path):
    read = plant(tmp_path / "own", **tables)
    assert warning in warnings(read)
    assert (read.routings, read.operators) == (plant(tmp_path / "plain").routings, ())
    assert all((row.load_capacity, row.speed_factor) == (None, 1) for row in read.machines)


def test_one_bad_cell_among_good_ones_stops_the_run(tmp_path):
    with pytest.raises(BadInput, match="row 3, column max_wait_minutes: 'soon'"):
        plant(tmp_path, routings=ROUTED.format("max_wait_minutes", "5\nA,N,1,soon"))


def test_an_order_that_has_left_the_book_is_closed(tmp_path):
    read = plant(tmp_path, orders="order,product,quantity,after,feeds\no1,A,1,gone,shipped")
    assert "taken as closed: 'gone'" in warnings(read)
    assert "taken as closed: 'shipped'" in warnings(read)


def test_downtime_and_changeovers_of_a_centre_hold_on_its_machines(tmp_path):
    read = plant(
        tmp_path,
        routings="product,machine,minutes_each\nA,turning,1",
        machines="machine,work_centre\nM,turning\nN,turning",
        downtime="machine,start,end\nturning,0,60",
        changeovers="machine,from,to,minutes\nturning,B,A,30\nN,*,*,5",
    )
    assert [row.machine for row in read.downtime] == ["M", "N"]
    changeovers = work_of(read).resources.changeovers
    assert [changeovers.between(name, "B", "A").minutes for name in "MN"] == [30, 5]


def test_logged_pieces_count_along_an_orders_own_route_with_its_yield_and_branches(tmp_path):
    write(
        tmp_path,
        orders="order,product,quantity\no1,A,40\no2,B,5",
        routings="product,for_order,step,machine,minutes_each,step_yield,follows\n"
        ",o1,1,M,1,,\n,o1,2,N,1,0.8,\nB,,1,M,1,,\nB,,2,N,1,,0",
        runs="machine,product,order,step,start,end,good\nM,A,o1,1,-60,0,47\nN,B,o2,2,-60,0,5",
    )
    left = {
        key: each.quantity for key, each in work_of(shopwright.read(tmp_path)).operations.items()
    }
    assert left == {("o1", 1): 3, ("o1", 2): 40, ("o2", 1): 5}


def test_a_speed_factor_slows_typed_rates_and_not_learned_ones(tmp_path):
    write(
        tmp_path,
        orders="order,product,quantity\no1,A,10\no2,B,10",
        routings="product,machine,minutes_each\nB,turning,6",
        machines="machine,speed_factor,work_centre\nM,0.5,turning",
        runs="machine,product,start,end,good\nM,A,-120,-60,10\nM,B,-60,0,20",
    )
    operations = work_of(shopwright.read(tmp_path)).operations.values()
    assert [each.least_minutes for each in operations] == pytest.approx([60, 120])
