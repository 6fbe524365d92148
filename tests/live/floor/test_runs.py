import pytest

from shopwright import solve
from shopwright.live.supervisor.alerts import AlertFinder, Patience
from shopwright.solvers.repair.solve import replan
from tests.apps.web import plants
from tests.live.floor.shift import Shift

QUICKLY = {"method": "edd", "iterations": 1, "workers": 1}
ORDER = {"orders": "order,product,quantity,done\nC,pin,100,{done}\n"}
MASTER = {"master": "product,machine,minutes_each\npin,saw,1\n"}
EXPORT = "Maschine,product,order,start,end,good\n"


@pytest.fixture
def shift_at(tmp_path):
    """A plant whose one routing is learned, and whose plan is one lot."""
    opened = []

    def make(done=0, export=None, **tables):
        orders = {"orders": ORDER["orders"].format(done=done)}
        plants.make_plant(tmp_path, orders | (tables if export else MASTER | tables))
        if export:
            (tmp_path / "data" / "raw").mkdir()
            (tmp_path / "data" / "raw" / "mes.csv").write_text(EXPORT + export)
            mapping = "runs: {files: data/raw/*.csv, columns: {machine: Maschine}}"
            (tmp_path / "params" / "sources.yaml").write_text(mapping)
        opened.append(Shift(tmp_path, plan=(plants.lot("C", "pin", 1, "saw", 100 - done, 0),)))
        return opened[0]

    yield make
    opened[0].desk.close()


def learned(plant):
    return plant.orders[0].done, pytest.approx(plant.routings[0].minutes_each)


def test_each_night_learns_the_pace_without_the_breakdown_and_counts_each_piece_once(shift_at):
    shift = shift_at()
    shift.report(0, "saw", "start", "C/1/1")
    shift.report(20, "saw", "down")
    shift.report(50, "saw", "up")
    shift.report(90, "saw", "pieces", quantity=20)
    shift.report(95, "saw", "undo", undoes=shift.report(94, "saw", "pieces", quantity=99))
    assert learned(shift.night(100)) == (20, 3)
    shift.report(130, "saw", "done", quantity=30)
    assert learned(shift.night(200)) == (50, 2)
    assert learned(shift.night(100)) == (20, 3)
    assert learned(shift.night(0)) == (0, 1)


def test_pieces_add_to_those_that_the_orders_table_had_but_not_to_those_that_it_gains(shift_at):
    shift = shift_at(done=30)
    shift.report(0, "saw", "start", "C/1/1")
    shift.report(20, "saw", "done", quantity=20)
    assert shift.night(60).orders[0].done == 50
    (shift.folder / "data" / "orders.csv").write_text(ORDER["orders"].format(done=50))
    assert shift.night(120).orders[0].done == 50


def test_the_plants_own_log_adds_to_the_reports_and_replaces_those_of_the_same_work(shift_at):
    earlier = "saw,pin,C,2026-01-04 06:00,2026-01-04 06:20,10\n"
    shift = shift_at(done=10, export=earlier)
    shift.report(0, "saw", "start", "C/1/1")
    shift.report(70, "saw", "done", quantity=20)
    assert learned(shift.night(100)) == (30, 3)
    same = "saw,pin,C,2026-01-05 06:01,2026-01-05 07:05,22\n"
    (shift.folder / "data" / "raw" / "mes.csv").write_text(EXPORT + earlier + same)
    assert learned(shift.night(100)) == (32, 84 / 32)


def test_a_night_off_shift_is_no_running_time_but_overtime_is(shift_at):
    calendar = "calendar,days,start,end\nearly,Mon-Fri,06:00,07:00\n"
    shift = shift_at(shifts=calendar, machines="machine,calendar\nsaw,early\n")
    shift.report(0, "saw", "start", "C/1/1")
    shift.report(80, "saw", "pieces", quantity=40)
    shift.report(1440 + 40, "saw", "done", quantity=20)
    assert learned(shift.night(2000)) == (60, 2)


def test_a_routing_that_the_planner_removes_does_not_come_back_from_the_reports(shift):
    shift.report(0, "saw-2", "start", "C/1/1")
    shift.report(30, "saw-2", "done", quantity=10)
    routings = plants.TABLES["routings"].replace("pin,1,saw-2,2\n", "")
    (shift.folder / "data" / "routings.csv").write_text(routings)
    night = shift.night(60)
    assert "saw-2" not in night.units and night.orders[2].done == 10


def test_the_night_gives_no_work_to_a_machine_that_is_still_down(shift, caplog):
    shift.report(10, "saw", "down")
    shift.report(10, "saw-2", "down", minutes=100)
    shift.report(10, "mill", "down", minutes=5)
    night = shift.night(30)
    ends = {row.machine: row.end for row in night.downtime}
    assert ends == {"saw": 1440, "saw-2": 80, "mill": 1440}
    assert (
        "saw-2 is reported as broken down, so it gets no work until 2026-01-05 07:50" in caplog.text
    )
    assert all(lot.start >= ends[lot.machine] for lot in solve(night, **QUICKLY).plan)

    routings = plants.TABLES["routings"].replace("pin,1,saw-2,2\n", "")
    (shift.folder / "data" / "routings.csv").write_text(routings)
    shift.report(40, "mill", "up")
    assert [row.machine for row in shift.night(60).downtime] == ["saw"]


@pytest.mark.parametrize("kind", ["up", "undo"])
def test_a_machine_that_the_night_took_to_be_down_works_as_soon_as_it_is_reported_to(shift, kind):
    down = shift.report(10, "saw", "down")
    night = shift.night(30)
    plan = solve(night, **QUICKLY).plan
    shift.follow(night, plan)
    assert not AlertFinder(night, plan, shift.events(), 5, Patience()).alerts()
    shift.report(40, "saw", kind, undoes=down if kind == "undo" else "")
    [alert] = AlertFinder(night, plan, shift.events(), 10, Patience()).alerts()
    assert alert.kind == "breakdown"
    shift.report(50, "saw", "start", "A/1/1")
    repair = replan(night, plan, 25, shift.events(), **QUICKLY)
    on_saw = [(lot.lot, lot.start, lot.end) for lot in repair.plan if lot.machine == "saw"]
    assert on_saw[:2] == [("A/1/1", 20, 80), ("B/1/1", 80, 110)]
    shift.report(1500, "saw", "done", quantity=60)
    shift.night(1600)
    assert "saw,down,2026-01-05T05:50" not in (shift.folder / "data/floor/runs.csv").read_text()
