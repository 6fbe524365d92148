"""A night after a day of reports from terminals, on the plant of tests/flows/plants.py."""

import shutil
from contextlib import closing

from shopwright.intake.reading import read
from shopwright.live.floor import Desk, Followed, Report
from shopwright.tables import read_events, read_plan
from tests.flows.plants import audit, latest, record, run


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
