"""Nights and repairs read one account of the floor, at the plant of `tests.apps.web.plants`."""

import pytest

from shopwright import solve
from shopwright.evaluate.checker.repairs import check_repair
from shopwright.live.supervisor.alerts import AlertFinder, Patience
from shopwright.model import Progress
from shopwright.solvers.repair.solve import replan
from tests.apps.web import plants

QUICKLY = {"iterations": 200, "workers": 1}


def night(shift, minute):
    plant = shift.night(minute)
    shift.follow(plant, solve(plant, **QUICKLY).plan)
    return shift.followed.plan


def repair(shift, now):
    """Repairs the live plan and publishes it."""
    plant, events = shift.followed.plant, shift.events()
    result = replan(plant, shift.followed.plan, now, events, **QUICKLY)
    shift.follow(plant, result.plan, events)
    return result


def of(plan, order):
    return [(lot.machine, lot.quantity) for lot in plan if lot.order == order]


def alerts(shift, now):
    followed = shift.followed
    return AlertFinder(followed.plant, followed.plan, shift.events(), now, Patience()).alerts()


@pytest.mark.parametrize("started", [0, 200])
def test_a_lot_that_is_early_or_late_goes_on_at_once(shift, started):
    """C is planned for minutes 90 to 130, and is the least urgent order."""
    shift.report(started, "saw", "start", "C/1/1")
    shift.report(started + 15, "saw", "pieces", quantity=15)
    plan = night(shift, started + 15)
    first = next(lot for lot in plan if lot.machine == "saw")
    assert (first.order, first.quantity, first.start, first.end) == ("C", 25, 0, 25)
    assert not alerts(shift, 1)
    assert not check_repair(shift.followed.plant, plan, shift.events()).faults
    shift.report(started + 45, "saw", "done", quantity=25)
    assert of(repair(shift, 30).plan, "C") == [("saw", 25)]


def saw_and_scrap(shift, pieces):
    shift.report(0, "saw", "start", "A/1/1")
    shift.report(60, "saw", "done", quantity=60)
    shift.report(60, "mill", "start", "A/2/1")
    shift.report(70, "mill", "scrap", quantity=pieces)


def test_scrap_is_sawn_again_once(shift):
    saw_and_scrap(shift, 5)
    shift.report(120, "mill", "done", quantity=55)
    assert of(night(shift, 120), "A") == [("saw", 5), ("mill", 5)]
    shift.report(121, "saw", "start", "A/1/1")
    shift.report(126, "saw", "done", quantity=5)
    assert of(night(shift, 130), "A") == [("mill", 5)]


def test_scrap_is_sawn_again_once_where_the_saw_did_not_report_the_first_pieces(shift):
    shift.report(60, "mill", "start", "A/2/1")
    shift.report(70, "mill", "scrap", quantity=5)
    shift.report(120, "mill", "done", quantity=55)
    assert of(night(shift, 120), "A") == [("saw", 5), ("mill", 5)]
    shift.report(121, "saw", "start", "A/1/1")
    shift.report(126, "saw", "done", quantity=5)
    assert of(night(shift, 130), "A") == [("mill", 5)]


def test_scrap_in_a_lot_that_has_no_count_yet_reaches_the_night(shift):
    saw_and_scrap(shift, 5)
    assert sorted(of(night(shift, 80), "A")) == [("mill", 5), ("mill", 55), ("saw", 5)]
    assert not alerts(shift, 0)
    assert sorted(of(repair(shift, 1).plan, "A")) == [("mill", 5), ("mill", 55), ("saw", 5)]


def test_a_lot_that_is_all_counted_but_not_done_is_not_taken_for_its_remake(shift):
    saw_and_scrap(shift, 5)
    shift.report(119, "mill", "pieces", quantity=55)
    assert of(night(shift, 120), "A") == [("saw", 5), ("mill", 5)]
    assert not [event for event in shift.events() if event.kind == "start"]


def test_lots_for_scrap_go_once_the_loss_is_made_good(shift):
    saw_and_scrap(shift, 2)
    shift.report(70, "saw", "start", "B/1/1")
    assert sorted(of(repair(shift, 71).plan, "A")) == [
        ("mill", 2),
        ("mill", 60),
        ("saw", 2),
        ("saw", 60),
    ]
    shift.report(90, "mill", "done", quantity=60)
    assert of(repair(shift, 91).plan, "A") == [("saw", 60), ("mill", 60)]


def test_they_go_too_if_a_night_has_taken_the_scrap_in(shift):
    saw_and_scrap(shift, 2)
    shift.report(70, "saw", "start", "B/1/1")
    assert sorted(of(night(shift, 71), "A")) == [("mill", 2), ("mill", 58), ("saw", 2)]
    shift.report(90, "mill", "done", quantity=60)
    assert of(repair(shift, 20).plan, "A") == [("mill", 58)]


@pytest.mark.parametrize(("now", "until"), [(15, 20), (30, 1470)])
def test_a_breakdown_lasts_until_the_machine_runs_again_in_a_repair_as_in_a_night(
    shift, now, until
):
    shift.report(0, "saw", "start", "A/1/1")
    shift.report(10, "saw", "down", minutes=10)
    result = repair(shift, now)
    assert [row.end for row in result.plant.downtime] == [until]
    assert result.plan[0].end == until + 50
    assert [row.end + now for row in shift.night(now).downtime] == [until]


def test_a_night_plans_round_a_machine_that_is_down_in_the_middle_of_a_lot(shift):
    shift.report(0, "saw", "start", "A/1/1")
    shift.report(20, "saw", "pieces", quantity=20)
    shift.report(20, "saw", "down")
    plan = night(shift, 30)
    assert [(o.machine, o.start) for o in plan if o.order == "C"] == [("saw-2", 0)]
    assert next((o.order, o.start, o.end) for o in plan if o.machine == "saw") == ("A", 1440, 1480)
    assert not alerts(shift, 1)
    shift.report(40, "saw", "up")
    assert next((o.start, o.end) for o in repair(shift, 11).plan if o.order == "A") == (10, 50)


def test_a_start_that_is_undone_after_the_night_is_planned_afresh(shift):
    slip = shift.report(0, "saw", "start", "C/1/1")
    night(shift, 5)
    shift.report(6, "saw", "undo", undoes=slip)
    shift.report(7, "saw", "start", "A/1/1")
    plan = repair(shift, 3).plan
    assert next(lot.order for lot in plan if lot.machine == "saw") == "A"
    assert sum(pieces for _, pieces in of(plan, "C")) == 40
    assert all(lot.start >= 3 for lot in plan if lot.order == "C")


def test_logs_tell_when_a_step_began_and_ended_so_its_wait_counts(shift):
    routings = "product,step,machine,minutes_each,wait_minutes\n"
    routings += "gear,1,saw,1,100\ngear,2,mill,1,\npin,1,saw,1,\n"
    (shift.folder / "data" / "routings.csv").write_text(routings)
    shift.report(0, "saw", "start", "A/1/1")
    shift.report(60, "saw", "done", quantity=60)
    assert [lot.start for lot in night(shift, 90) if lot.order == "A"] == [70]
    assert shift.followed.plant.progress == (Progress("A", 1, 60, started=-90, ended=-30),)


def test_a_report_gives_way_to_tables_that_have_lost_its_order_or_its_routing(shift):
    shift.report(0, "saw", "start", "A/1/1")
    shift.report(0, "saw-2", "start", "C/1/1")
    for table, gone in (("orders", "A,gear,60,120\n"), ("routings", "pin,1,saw-2,2\n")):
        (shift.folder / "data" / f"{table}.csv").write_text(plants.TABLES[table].replace(gone, ""))
    assert of(night(shift, 10), "C") == [("saw", 40)]
