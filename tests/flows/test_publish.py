"""A published draft is a run like any other. The plant has A and C on M1, for 120 minutes."""

import json
from dataclasses import replace

import pytest

from shopwright.apps.web import work
from shopwright.apps.web.live import read_issued
from shopwright.apps.web.shown import issued_review
from shopwright.live.drafts.draft import Outdated
from shopwright.live.drafts.moving import pin
from shopwright.live.drafts.pushing import push_back
from shopwright.live.drafts.rushing import squeezed_in
from shopwright.live.drafts.what_ifs import Breakdown, Rush
from shopwright.model import Downtime
from shopwright.model.events import Event
from tests.flows import plants, servers
from tests.tables.exporting.exports import lines, set_exports, to_file


def live_draft(plant):
    return issued_review(read_issued(plants.latest(plant))).draft


def test_published_suppositions_add_up_pass_the_audit_and_outlast_their_plan(plant):
    first = plants.latest(plant)
    set_exports(plant, operations=to_file(columns={"WO": "order", "End": "end"}))
    rushed = squeezed_in(
        replace(live_draft(plant), suppositions=(Rush("R", "bolt", 30, 0, earliest=50),)), "R"
    )
    rushed = pin(rushed, rushed.plan[-1].lot)
    pinned = rushed.plan[-1]
    work.publish(plant, first, "Rush", rushed, None)
    second = plants.latest(plant)
    plants.assert_whole(second)
    assert plants.record(second)["measures"]["makespan"] == 150
    with pytest.raises(Outdated):
        work.publish(plant, first, "Again", rushed, None)

    # The rush order has begun by minute 25.
    plants.command("replan", plant, second / "plan.csv", "--now", "25", "--plant", plant)
    second = plants.latest(plant)
    assert plants.record(second)["flow"] == "replan"
    assert live_draft(plant).pinned == {pinned.lot}

    floor = {"now": 40.0, "events": (Event(30, "down", "M1", until=35),)}
    stopped = replace(live_draft(plant), suppositions=(Breakdown("M1", 60, 70),), **floor)
    work.publish(plant, second, "Stops", push_back(stopped, forced=True), None)
    assert plants.record(plants.latest(plant))["measures"]["makespan"] == 150 + 5 + 10
    exported = dict(line.split(",") for line in lines(plant)[1:])
    assert exported.keys() == set("ABCDR") and max(exported.values()) == "2026-01-05 08:45:00"
    assert (
        "The model rebuilt from them is the same, byte for byte." in plants.audit(plant)["verified"]
    )
    changes = json.loads(plants.command("diff", first, "latest", "--plant", plant, "--json").stdout)
    assert [(row["order"], row["change"]) for row in changes["orders"]] == [("R", "added")]

    # The next plan has the promise, the pin and the stop.
    night = plants.run(plant)
    assert [each.kind for each in live_draft(plant).broken] == []
    assert live_draft(plant).verdict.orders["R"].end <= 50
    assert live_draft(plant).verdict.orders[pinned.order].start == pinned.start
    assert Downtime(60, 70, "M1") in live_draft(plant).plant.downtime
    assert plants.audit(plant)["ok"] and (night / "model" / "board" / "pins.csv").exists()


def test_a_promise_that_cannot_be_kept_is_said_first_everywhere(plant):
    plants.write(plant, "data/board/promises.csv", "order,end\nA,2026-01-05T07:00\n")
    with servers.webhook() as (address, messages):
        plants.set_up(plant, webhook=address)
        said = plants.command("run", plant)
    text = "Order A was promised for Mon 05 Jan 2026, 07:00, but ends Mon 05 Jan 2026, 07:40."
    assert f"Promise not kept: {text}" in " ".join(said.stderr.split())
    assert said.output.index("not kept") < said.output.index("plan of")
    assert [(each["status"], each["broken"][0]["text"]) for each in messages] == [
        ("promise_broken", text)
    ]
    report = (plants.latest(plant) / "report.html").read_text()
    assert report.index("1 promise could not be kept") < report.index("No order has a due date")
