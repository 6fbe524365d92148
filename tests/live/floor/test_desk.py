import sqlite3
from contextlib import closing

import pytest

from shopwright.live.floor import Desk, Refused, Report
from shopwright.model import ShopwrightError
from tests.apps.web import plants


def test_a_repeat_counts_once_after_a_restart_too_and_other_content_is_refused(shift):
    shift.report(0, "saw", "start", "A/1/1")
    sent = shift.report(10, "saw", "pieces", quantity=7)
    with closing(Desk(shift.folder)) as restarted:
        assert not restarted.take(shift.followed, Report(sent, "saw", "pieces", quantity=7))
        with pytest.raises(Refused, match="Another report has the id"):
            restarted.take(shift.followed, Report(sent, "saw", "pieces", quantity=8))
    assert shift.told()[-1] == (10, "progress", "A/1/1", 7)


@pytest.mark.parametrize(
    ("report", "message"),
    [
        (("mill", "done"), "No lot runs on mill. Press Start first."),
        (("mill", "pieces", "A/1/1", 5), "Lot A/1/1 is reported as done already."),
        (("saw", "start", "B/1/1"), "saw still runs order C. Press Done first."),
        (("saw", "pieces", "B/1/1", 1), "saw runs lot C/1/1, and not B/1/1."),
        (("saw", "pieces", "", 400), "400 pieces in a lot of 40. Check the number."),
        (("saw", "up"), "saw is not reported as broken down."),
        (("saw-2", "down"), "saw-2 is reported as broken down already."),
        (("saw-2", "start", "B/1/1"), "Press Running again first."),
        (("mill", "start", "C/1/1"), "Lot C/1/1 runs on saw."),
        (("mill", "start", "A/1/1"), "Lot A/1/1 is done."),
        (("mill", "start", "B/1/1"), "cannot be made on mill."),
        (("mill", "start", "Z/1/1"), "The plan has no lot Z/1/1"),
        (("mil", "down"), "Did you mean 'mill'?"),
    ],
)
def test_a_report_that_cannot_be_true_is_refused_and_leaves_no_trace(shift, report, message):
    shift.report(0, "saw", "start", "A/1/1")
    shift.report(50, "saw", "done", quantity=60)
    shift.report(51, "saw", "start", "C/1/1")
    shift.report(52, "saw-2", "down")
    before = shift.told()
    with pytest.raises(Refused, match=message):
        shift.report(55, *report)
    assert shift.told() == before


def test_any_count_can_be_undone_and_the_rest_from_the_last_one_back(shift):
    start = shift.report(0, "saw", "start", "A/1/1")
    slip = shift.report(10, "saw", "pieces", quantity=100)
    right = shift.report(11, "saw", "pieces", quantity=10)
    done = shift.report(12, "saw", "done")
    shift.report(13, "saw", "undo", undoes=slip)
    for wrong, message in [(start, "later reports"), (slip, "undone already"), ("x", "no such")]:
        with pytest.raises(Refused, match=message):
            shift.report(14, "saw", "undo", undoes=wrong)
    shift.report(15, "saw", "undo", undoes=done)
    assert shift.told() == [(0, "start", "A/1/1", None), (11, "progress", "A/1/1", 10)]
    for slip in (right, start):
        shift.report(16, "saw", "undo", undoes=slip)
    assert shift.told() == []


def test_a_report_that_waited_on_a_tablet_has_its_own_time_but_none_before_the_last(shift):
    shift.report(30, "saw", "start", "A/1/1", age=25)
    shift.report(31, "saw", "pieces", quantity=1, age=31)
    assert [time for time, *_ in shift.told()] == pytest.approx([5, 5], abs=1e-3)


def test_two_servers_of_one_plant_see_each_others_reports(shift):
    shift.report(0, "mill", "down")
    with closing(Desk(shift.folder)) as other:
        other.take(shift.followed, Report("other", "saw", "start", "A/1/1"))
    with pytest.raises(Refused, match="still runs order A"):
        shift.report(1, "saw", "start", "B/1/1")


def test_a_count_is_corrected_at_its_own_time_also_of_a_finished_lot(shift):
    start = shift.report(0, "saw", "start", "A/1/1")
    pieces = shift.report(10, "saw", "pieces", quantity=100)
    done = shift.report(50, "saw", "done", quantity=5)
    second = shift.report(51, "saw", "start", "B/1/1")
    shift.report(60, "saw", "pieces", quantity=10, undoes=pieces)
    for kind, quantity, slip, message in [
        ("done", 121, done, "131 pieces in a lot of 60"),
        ("scrap", 1, done, "of its own kind"),
        ("start", 0, start, "Only a count"),
        ("pieces", 1, pieces, "undone already"),
    ]:
        with pytest.raises(Refused, match=message):
            shift.report(61, "saw", kind, quantity=quantity, undoes=slip)
    shift.report(62, "saw", "done", quantity=48, undoes=done)
    assert shift.told()[1:] == [(50, "done", "A/1/1", 58), (51, "start", "B/1/1", None)]
    shift.report(63, "saw", "undo", undoes=second)
    assert [(row.order, row.step, row.done) for row in shift.night(70).progress] == [("A", 1, 58)]


@pytest.mark.parametrize(("kind", "right"), [("undo", 0), ("pieces", 15), ("pieces", 25)])
def test_a_slip_that_a_plan_has_taken_in_leaves_the_lot_its_size(shift, kind, right):
    shift.report(0, "saw", "start", "A/1/1")
    slip = shift.report(10, "saw", "pieces", quantity=20)
    shift.follow(shift.night(20), (plants.lot("A", "gear", 1, "saw", 40, 0),))
    shift.report(21, "saw", kind, quantity=right, undoes=slip)
    with shift.desk.looking(shift.followed) as (standing, _):
        assert standing.wanted(standing.running["saw"][0]) == 60
    shift.report(60, "saw", "done", quantity=60 - right)
    assert shift.told()[-1] == (40, "done", "A/1/1", 40)


def test_a_report_that_the_disk_refuses_is_not_acknowledged_and_can_be_sent_again(shift):
    shift.report(0, "saw", "start", "A/1/1")
    full = "CREATE TRIGGER fail BEFORE INSERT ON entries BEGIN SELECT RAISE(ABORT, 'full'); END"
    with closing(sqlite3.connect(shift.folder / "floor" / "reports.db")) as database:
        database.execute(full)
        with pytest.raises(ShopwrightError, match="free space"):
            shift.report(5, "saw", "done", quantity=5)
        database.execute("DROP TRIGGER fail")
    shift.report(6, "saw", "done", quantity=5)
    assert shift.told()[-1] == (6, "done", "A/1/1", 5)
