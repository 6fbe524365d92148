"""On the plant of plants.py, which has the figures."""

import os
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from shopwright.apps.web.chart import Chart
from shopwright.intake.reading import read
from shopwright.live.drafts.what_ifs import ExtraShift
from shopwright.model import Downtime
from shopwright.tasks.publish_stages import SUPPOSITIONS, Suppositions
from tests.apps.web import plants
from tests.apps.web.servers import client_of

TO_THE_FRONT = {"lot": "B/1/1", "machine": "saw", "start": "2026-01-05T06:00"}


def new_draft(client):
    return "/api/v1/drafts/" + client.post("/api/v1/drafts", json={}).json()["draft"]["id"]


def step(client, draft, name, version, status=200, **body):
    answer = client.post(f"{draft}/{name}", json={"version": version, **body})
    assert answer.status_code == status, answer.text
    return answer.json()


def concerns(client):
    return {(c["kind"], c["name"]): c["text"] for c in client.get("/api/v1/plan/attention").json()}


def test_the_chart_is_as_its_schema_says(client):
    chart = Chart.model_validate_json(client.get("/api/v1/plan/chart").text, strict=True)
    saw = next(row for row in chart.views["Machines"] if row.name == "saw")
    assert [chart.lots.setup_start[place] for place in saw.lots] == [0, 60, 90]


def test_whole_quantities_are_integers_in_json(client):
    assert {type(lot["quantity"]) for lot in client.get("/api/v1/plan/lots").json()} == {int}


def test_the_board_opens_on_what_needs_attention(client, plant):
    later = time.time() + 60
    os.utime(plant / "data" / "orders.csv", (later, later))
    found = concerns(client)
    assert found["late", "B"] == "20 min late"
    assert found["risk", "A"] == "0 min to spare" and ("risk", "C") not in found
    assert found["bottleneck", "saw"] == "87% busy"  # 130 of 150 minutes
    assert "orders.csv" in found["stale", "Newer data"]
    why = client.get("/api/v1/plan/explanation", params={"order": "B"}).json()
    assert sum(cause["minutes"] for cause in why["causes"]) == why["minutes_late"] == 20


def test_a_move_is_judged_undone_and_kept_over_a_restart(client, plant):
    draft = new_draft(client)
    moved = step(client, draft, "move", 1, **TO_THE_FRONT)
    assert [fault["rule"] for fault in moved["faults"]] == ["overlap"]
    assert "breaks a rule" in step(client, draft, "publish", 2, 422)["message"]
    tardiness = step(client, draft, "push", 2, first="B/1/1")["measures"][0]
    assert (tardiness["figure"], tardiness["change_text"], tardiness["better"]) == (
        80,
        "+60 min",
        False,
    )
    assert not step(client, draft, "undo", 3)["ok"]
    with client_of(plant) as restarted:
        assert step(restarted, draft, "redo", 4)["measures"][0]["figure"] == 80
        step(restarted, draft, "redo", 5, 422)
        assert restarted.get("/api/v1/plan").json()["measures"][0]["figure"] == 20


def test_of_planners_who_edit_at_once_one_wins_and_the_others_are_told(client):
    draft = new_draft(client)

    def pin(lot):
        return client.post(f"{draft}/pin", json={"version": 1, "lot": lot.lot}).status_code

    with ThreadPoolExecutor(5) as planners:
        answers = list(planners.map(pin, plants.PLAN))
    assert sorted(answers) == [200, 409, 409, 409, 409]
    assert client.get(draft).json()["pins"] == [plants.PLAN[answers.index(200)].lot]
    assert client.delete(draft, params={"version": 1}).status_code == 409


def test_a_draft_of_a_plan_that_is_no_longer_live_is_not_published(client, plant):
    draft, old = new_draft(client), client.get("/api/v1/plan").json()["run"]
    new = plants.issue(
        plant, (*plants.PLAN[:3], plants.lot("C", "pin", 1, "saw", 40, 95), plants.PLAN[4])
    )
    assert step(client, draft, "publish", 1, 409)["error"] == "conflict"
    assert client.post("/api/v1/drafts", json={"base": old}).status_code == 409
    assert [run["run"] for run in client.get("/api/v1/runs").json()] == [new.name, old]
    changes = client.get("/api/v1/runs/latest/diff", params={"since": old}).json()
    assert [row[:3] for each in changes for row in each["rows"]] == [["C/1/1", "C", "moved"]]
    assert changes[-1]["texts"][0][-2:] == ["Mon 05 Jan 2026, 07:30", "Mon 05 Jan 2026, 07:35"]
    assert "Superseded" not in client.get("/dispatch").text
    sheets = client.get("/dispatch", params={"run": old}).text
    assert sheets.count(f"Superseded by run {new.name}") == 2


def test_differences_have_words_and_units_and_no_generated_downtime(tmp_path):
    shifts = {"shifts": "calendar,days,start,end\nday,Mon-Fri,06:00,14:00\n"}
    machines = {"machines": "machine,calendar\nsaw,day\nsaw-2,day\nmill,day\n"}
    plant = plants.make_plant(tmp_path, plants.TABLES | shifts | machines)
    old, saturday = plants.issue(plant), ExtraShift("", 5 * 1440, 5 * 1440 + 240, 40 * 1440)
    model = saturday.applied(read(plant))
    repeats = [Downtime(day * 1440, day * 1440 + 240, "saw") for day in (12, 19)]  # As once made.
    slower = [
        replace(row, minutes_each=2.5) if row.machine == "saw-2" else row for row in model.routings
    ]
    model = replace(model, routings=tuple(slower), downtime=(*repeats, Downtime(600, 660, "mill")))
    later = (*plants.PLAN[:4], plants.lot("B", "gear", 2, "mill", 30, 300))
    new = plants.issue(plant, later, model)
    (new / SUPPOSITIONS).write_text(Suppositions(suppositions=(saturday,)).model_dump_json())
    with client_of(plant) as client:
        changes = client.get("/api/v1/runs/latest/diff", params={"since": old.name}).json()
    texts = {
        each["title"]: [" | ".join(filter(None, row)) for row in each["texts"]] for each in changes
    }
    assert "Days late | 20 min | 3 h 20 min" in texts["measures"]
    assert texts["rates"] == ["pin | 1 | saw-2 | changed | Time a piece | 2 min | 2.5 min"]
    assert texts["other tables"] == [
        "Shifts | day Sat 06:00 10:00 2026-01-10 | added",
        "Downtime | mill Mon 05 Jan 2026, 16:00 Mon 05 Jan 2026, 17:00 | added",
    ]


def test_running_and_finished_lots_show_their_counts_and_leave_the_dispatch_lists(tmp_path):
    start = datetime.now(UTC) - timedelta(minutes=60)
    plant = plants.make_plant(tmp_path, start=start.isoformat(), zone="UTC")
    plants.issue(plant)
    with client_of(plant) as client:
        assert client.get("/api/v1/plan/floor").json() == []
        assert not (plant / "floor").exists()
        for minute, machine, kind, more in (
            (-5, "saw", "start", {"lot": "A/1/1"}),
            (20, "saw", "scrap", {"quantity": 2}),
            (45, "saw", "done", {"quantity": 58}),
            (50, "saw-2", "start", {"lot": "C/1/1"}),
            (59, "saw-2", "pieces", {"quantity": 4}),
        ):
            age = (datetime.now(UTC) - start).total_seconds() - 60 * minute
            body = {"id": str(minute), "machine": machine, "kind": kind, "age": age, **more}
            client.post("/api/v1/reports", json=body).raise_for_status()
        begun = [list(each.values()) for each in client.get("/api/v1/plan/floor").json()]
        sheets = client.get("/dispatch").text
    assert begun == [
        pytest.approx(["A/1/1", "saw", 60, 58, 2, -5, 45], abs=1),
        pytest.approx(["C/1/1", "saw-2", 40, 4, 0, 50, None], abs=1),
    ]
    assert "A/1/1" not in sheets and "B/1/1" in sheets and "4 of 40 good" in sheets


@pytest.mark.parametrize(
    ("name", "body", "words"),
    [
        ("move", TO_THE_FRONT | {"machine": "mill"}, "it can run on saw"),
        ("move", TO_THE_FRONT | {"lot": "B/1/2"}, "Did you mean"),
        ("move", TO_THE_FRONT | {"start": "soon"}, "start"),
        ("move", TO_THE_FRONT | {"start": 9e7}, "over a year"),
        ("move", TO_THE_FRONT | {"strat": 1}, "strat"),
        ("replan", {"seconds": 1e9}, "3600"),
        (
            "what-if",
            {"change": {"kind": "rush", "order": "A", "product": "pin", "quantity": 1}},
            "already",
        ),
        ("what-if", {"change": {"kind": "breakdown", "start": -5, "end": 5}}, "in the past"),
        ("what-if", {"change": {"kind": "extra_shift", "start": 0, "end": 60}}, "opens nothing"),
    ],
)
def test_a_bad_step_is_refused_and_changes_nothing(client, name, body, words):
    draft = new_draft(client)
    assert words in step(client, draft, name, 1, 422, **body)["message"]
    assert client.get(draft).json()["draft"]["version"] == 1


def test_drafts_of_a_later_format_are_left_alone(client, plant):
    new_draft(client)
    with closing(sqlite3.connect(plant / "drafts" / "drafts.db")) as db:
        db.execute("PRAGMA user_version = 2")
    assert "newer shopwright" in client.get("/api/v1/drafts").json()["message"]


def test_the_floor_reaches_the_board_and_its_drafts(tmp_path):
    start = datetime.now(UTC) - timedelta(minutes=10)
    plant = plants.make_plant(tmp_path / "running", start=start.isoformat(), zone="UTC")
    plants.issue(plant)
    with client_of(plant) as client:

        def report(kind, machine, **more):
            body = {"id": f"report-{kind}", "kind": kind, "machine": machine, **more}
            answer = client.post("/api/v1/reports", json=body)
            assert answer.is_success, answer.text

        early = new_draft(client)
        assert "has begun" in step(client, early, "pin", 1, 422, lot="A/1/1")["message"]
        assert step(client, early, "move", 1, lot="C/1/1", machine="saw", start=300)["ok"]
        report("start", "saw-2", lot="C/1/1")
        assert "lot C/1/1, which has begun" in step(client, early, "publish", 2, 409)["message"]
        assert step(client, early, "catch-up", 2)["ok"]
        report("down", "mill", minutes=120)
        assert {("down", "mill"), ("floor", "mill")} <= concerns(client).keys()
        late = client.get(new_draft(client)).json()
        left = client.get("/api/v1/plan/attention", params={"draft": late["draft"]["id"]}).json()
        assert {each["kind"] for each in left} & {"down", "floor"} == {"down"}
        # The mill is back two hours from now, and then has 60 + 30 minutes of work.
        assert late["ok"] and late["measures"][1]["figure"] == pytest.approx(
            late["now"] + 210, abs=1
        )
