"""A load is one report, lots at a subcontractor run side by side, and counts may be fractions."""

import pytest

from shopwright.live.floor import Refused, Report
from shopwright.live.floor.reports import Part
from shopwright.live.supervisor.alerts import AlertFinder, Patience
from shopwright.model import Budget
from shopwright.model.work import work_of
from shopwright.solvers.repair.repair import repair
from shopwright.solvers.repair.situation import Situation
from tests.apps.web import factory, plants
from tests.live.floor.shift import Shift

LOAD = Part("A/2/1"), Part("B/2/1")


@pytest.fixture
def floor(tmp_path):
    shift = Shift(factory.make_plant(tmp_path), plan=factory.PLAN)
    yield shift
    shift.desk.close()


def oven(floor, minute, kind, *parts, id=None):
    floor.now = floor.clock.moment(minute).timestamp()
    report = Report(id or f"{kind} at {minute}", "HT", kind)
    return floor.desk.take(floor.followed, report, parts=parts)


def told(floor):
    return [each[1:] for each in floor.told() if each[1] != "waiting"]


def repaired(floor, now):
    situation = Situation(floor.followed.plant, floor.followed.plan, floor.events(), now)
    return {lot.lot: lot for lot in repair(situation, "push", Budget(iterations=10)).plan}


def test_a_load_starts_and_ends_as_one_with_counts_for_each_lot_and_is_undone_as_one(floor):
    started = [("start", "A/2/1", None), ("start", "B/2/1", None)]
    ends = Part("A/2/1", 18, 2), Part("B/2/1", 10)
    assert oven(floor, 35, "start", *LOAD) and oven(floor, 95, "done", *ends)
    assert not oven(floor, 95, "done", *ends)
    with pytest.raises(Refused, match="Another report has the id"):
        oven(floor, 95, "done", ends[0])
    ended = [("scrap", "A/2/1", 2), ("done", "A/2/1", 18), ("done", "B/2/1", 10)]
    assert told(floor) == started + ended
    lots = repaired(floor, 100)
    assert [(lots[p.lot].start, round(lots[p.lot].end)) for p in LOAD] == [(35, 95)] * 2
    assert lots["A/1/2"].quantity == 2

    corrected = floor.report(96, "HT", "done", quantity=9, undoes="done at 95+1")
    with pytest.raises(Refused, match="Undo the later reports"):
        floor.report(97, "HT", "undo", undoes="start at 35")
    floor.report(97, "HT", "undo", undoes=corrected)
    assert told(floor) == started
    floor.report(98, "HT", "undo", undoes="start at 35")
    assert told(floor) == []


def test_a_load_is_taken_whole_or_not_at_all(floor):
    with pytest.raises(Refused, match="cannot be made on HT"):
        oven(floor, 30, "start", *LOAD, Part("C/1/1"))
    assert told(floor) == []
    oven(floor, 30, "start", *LOAD)
    with pytest.raises(Refused, match="HT still runs a load"):
        floor.report(31, "HT", "start", "C/2/1")
    with pytest.raises(Refused, match="several lots"):
        floor.report(31, "HT", "done")
    with pytest.raises(Refused, match="500 pieces in a lot of 10"):
        oven(floor, 90, "done", Part("A/2/1", 20), Part("B/2/1", 500))
    assert [kind for kind, *_ in told(floor)] == ["start", "start"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("HT,1,45", "HT,1,40", "These lots take 42.5, and HT holds 40"),
        ("bar,2,Harden,HT,0,60,steel", "bar,2,Harden,HT,0,60,brass", "cannot share a load"),
    ],
)
def test_lots_that_cannot_share_a_load_are_refused(tmp_path, old, new, message):
    tables = {name: text.replace(old, new) for name, text in factory.TABLES.items()}
    floor = Shift(plants.make_plant(tmp_path, tables), plan=factory.PLAN)
    with pytest.raises(Refused, match=message):
        oven(floor, 60, "start", *LOAD, Part("C/2/1"))
    floor.desk.close()


def test_a_lot_that_is_left_out_gets_a_later_load_and_one_that_is_added_goes_along(floor):
    oven(floor, 60, "start", Part("A/2/1"), Part("C/2/1"))
    lots = repaired(floor, 70)
    assert [(lots[f"{o}/2/1"].start, lots[f"{o}/2/1"].end) for o in "ACB"] == [
        (60, 120),
        (60, 120),
        (120, 180),
    ]


def test_a_running_load_goes_on_in_the_night(floor):
    oven(floor, 30, "start", *LOAD)
    running = work_of(floor.night(50)).running
    assert [(each.key, each.least_minutes) for each in running] == [(("A", 2), 40), (("B", 2), 40)]


def test_a_subcontractors_lots_are_sent_and_received_in_any_order(floor):
    first = floor.report(90, "PLATE", "start", "A/3/1")
    floor.report(91, "PLATE", "start", "B/3/1")
    floor.report(92, "PLATE", "undo", undoes=first)
    floor.report(100, "PLATE", "start", "A/3/1")
    floor.report(200, "PLATE", "done", "A/3/1", 20)
    lots = repaired(floor, 210)
    assert [(lots[name].start, lots[name].end) for name in ("A/3/1", "B/3/1")] == [
        (100, 200),
        (91, 291),
    ]


def test_the_supervisor_knows_which_lots_are_overdue_and_that_a_subcontractor_has_no_turns(floor):
    def alerts(now):
        followed = floor.followed
        finder = AlertFinder(followed.plant, followed.plan, floor.events(), now, Patience())
        found = (each for each in finder.alerts() if each.kind != "silent machine")
        return {(each.kind, each.subject.split()[0]) for each in found}

    oven(floor, 30, "start", *LOAD)
    assert alerts(80) == set()
    assert {("overrun", "A/2/1"), ("overrun", "B/2/1")} <= alerts(130)
    oven(floor, 90, "done", Part("A/2/1", 20), Part("B/2/1", 10))
    oven(floor, 90.1, "start", Part("C/2/1"))
    floor.report(91, "PLATE", "start", "B/3/1")
    floor.report(92, "PLATE", "start", "A/3/1")
    oven(floor, 150, "done", Part("C/2/1", 12.5))
    assert alerts(280) == set()
    assert alerts(400) == {("overrun", "A/3/1"), ("overrun", "B/3/1")}


def test_fractions_are_counted_exactly_where_orders_have_them(floor):
    floor.report(30, "lathe", "start", "C/1/1")
    for minute, tonnes in ((31, 0.1), (32, 0.2), (40, 4.95)):
        floor.report(minute, "lathe", "pieces", "C/1/1", tonnes)
    assert told(floor)[-1] == ("progress", "C/1/1", 5.25)
    [running] = work_of(floor.night(45)).running
    assert (running.key, running.quantity) == (("C", 1), 7.25)


def test_a_plant_of_whole_pieces_refuses_a_fraction(shift):
    shift.report(0, "saw", "start", "A/1/1")
    with pytest.raises(Refused, match="not a whole number"):
        shift.report(5, "saw", "pieces", "A/1/1", 2.5)


def test_a_lot_fed_by_transfer_batches_starts_while_the_step_before_goes_on(tmp_path):
    tables = {
        "orders": "order,product,quantity\nA,gear,60\n",
        "routings": "product,step,machine,minutes_each,transfer_pieces\n"
        "gear,1,saw,1,10\ngear,2,mill,1,\n",
    }
    plan = plants.lot("A", "gear", 1, "saw", 60, 0), plants.lot("A", "gear", 2, "mill", 60, 10)
    floor = Shift(plants.make_plant(tmp_path, tables), plan=plan)
    floor.report(0, "saw", "start", "A/1/1")
    floor.report(10, "mill", "start", "A/2/1")
    floor.report(20, "saw", "pieces", "A/1/1", 20)
    floor.report(20, "mill", "pieces", "A/2/1", 10)
    assert [lot.end for lot in repaired(floor, 25).values()] == [60, 70]
    assert work_of(floor.night(25)).present.left["A"] == {1: 40, 2: 50}
    floor.desk.close()
