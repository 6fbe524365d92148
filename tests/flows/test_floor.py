"""A night after a day of reports from terminals, on the plant of tests/flows/plants.py."""

import shutil
from contextlib import closing

import pytest

from shopwright.intake.reading import read
from shopwright.live.floor import Desk, Followed, Report
from shopwright.tables import read_events, read_plan
from tests.flows.plants import EXPORT, audit, command, latest, record, run, write


def test_a_night_counts_and_versions_the_reports_and_its_events_hold_the_rest(plant):
    model = read(latest(plant) / "model")
    followed = Followed.of(latest(plant), model, read_plan(latest(plant) / "plan.csv", model))
    lot = next(lot.lot for lot in followed.plan if lot.order == "A")
    with closing(Desk(plant, now=model.clock.moment(70).timestamp)) as desk:
        desk.take(followed, Report("1", "M1", "start", lot), age=70 * 60)
        desk.take(followed, Report("2", "M1", "pieces", quantity=45), age=20 * 60)
        desk.take(followed, Report("3", "M1", "pieces", quantity=15))
        desk.take(followed, Report("4", "M2", "down", minutes=240), age=40 * 60)

    night = read(run(plant, "--start", "2026-01-05T07:00", "--iterations", 200) / "model")
    assert {order.order: order.done for order in night.orders} == {"A": 45, "B": 0, "C": 0, "D": 0}
    events = [e for e in read_events(plant / "floor" / "events.csv", night) if e.kind != "waiting"]
    assert [(e.time, e.kind, e.quantity) for e in events] == [
        (0, "down", None),
        (0, "start", None),
        (10, "progress", 15),
    ]
    assert record(latest(plant))["measures"]["makespan"] == 210 + 100
    assert "M2 is taken to stay down until" in (latest(plant) / "report.html").read_text()
    shutil.rmtree(plant / "data" / "floor")
    assert audit(plant)["ok"]


@pytest.fixture
def running(plant):
    """The plant at 06:10, when M1 has made 5 of the 20 bolts of order C."""
    model = read(latest(plant) / "model")
    followed = Followed.of(latest(plant), model, read_plan(latest(plant) / "plan.csv", model))
    with closing(Desk(plant, now=model.clock.moment(10).timestamp)) as desk:
        desk.take(followed, Report("1", "M1", "start", "C/1/1"), age=5 * 60)
        desk.take(followed, Report("2", "M1", "pieces", quantity=5))
    return plant


def night_on_m1(plant, *flags):
    folder = run(plant, "--start", "2026-01-05T06:10", "--iterations", 200, *flags)
    command("check", plant, folder / "plan.csv", "--start", "2026-01-05T06:10")
    plan = read_plan(folder / "plan.csv", read(folder / "model"))
    return [(lot.order, lot.quantity) for lot in plan if lot.machine == "M1"]


def test_a_running_lot_goes_on_but_a_papers_method_still_plans_the_night(running, caplog):
    assert night_on_m1(running) == [("C", 15), ("A", 100)]
    assert sorted(night_on_m1(running, "--method", "lp")) == [("A", 100), ("C", 15)]
    assert "Method lp cannot honour progress.machine" in caplog.text


def test_a_deadline_that_a_running_lot_would_break_interrupts_it(running, caplog):
    write(
        running, EXPORT, "order,product,quantity,deadline\nA,bolt,100,100\nC,bolt,20,\nB,nut,40,\n"
    )
    assert night_on_m1(running) == [("A", 100), ("C", 15)]
    assert "A hard limit cannot be kept while all running lots go on" in caplog.text
    assert audit(running)["ok"]
