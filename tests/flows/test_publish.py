"""A published draft is a run like any other. The plant has A and C on M1, for 120 minutes."""

import json
from dataclasses import replace

import pytest

from shopwright.apps.web import work
from shopwright.apps.web.live import read_issued
from shopwright.apps.web.shown import issued_review
from shopwright.live.drafts.draft import Outdated
from shopwright.live.drafts.pushing import push_back
from shopwright.live.drafts.rushing import squeezed_in
from shopwright.live.drafts.what_ifs import Breakdown, Rush
from shopwright.model.events import Event
from tests.flows import plants


def live_draft(plant):
    return issued_review(read_issued(plants.latest(plant))).draft


def test_published_suppositions_add_up_pass_the_audit_and_end_with_the_next_plan(plant):
    first = plants.latest(plant)
    rushed = squeezed_in(replace(live_draft(plant), suppositions=(Rush("R", "bolt", 30, 0),)), "R")
    work.publish(plant, first, "Rush", rushed, None)
    second = plants.latest(plant)
    plants.assert_whole(second)
    assert plants.record(second)["measures"]["makespan"] == 150
    with pytest.raises(Outdated):
        work.publish(plant, first, "Again", rushed, None)

    floor = {"now": 20.0, "events": (Event(10, "down", "M1", until=15),)}
    stopped = replace(live_draft(plant), suppositions=(Breakdown("M1", 60, 70),), **floor)
    work.publish(plant, second, "Stops", push_back(stopped), None)
    assert plants.record(plants.latest(plant))["measures"]["makespan"] == 150 + 5 + 10
    assert (
        "The model rebuilt from them is the same, byte for byte." in plants.audit(plant)["verified"]
    )
    changes = json.loads(plants.command("diff", first, "latest", "--plant", plant, "--json").stdout)
    assert [(row["order"], row["change"]) for row in changes["orders"]] == [("R", "added")]

    night = plants.record(plants.run(plant))
    assert night["measures"]["makespan"] == 120 and night["details"]["changes"]["orders"] == 1
