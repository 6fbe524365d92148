"""Kept rush orders, plans of past days, and instructions. plants.py has the figures."""

import os
import shutil
import time
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

import shopwright
from benchmarks.plants import CHECKOUT
from shopwright.live.drafts.what_ifs import Rush
from shopwright.solvers.levels.instructing import instruct
from shopwright.tables.ingesting import input_files
from shopwright.tasks.publish_stages import SUPPOSITIONS, Suppositions
from tests.apps.web import plants
from tests.apps.web.servers import client_of
from tests.apps.web.test_board_api import concerns, new_draft, step

PROMISES = "/api/v1/promises"


def test_a_kept_rush_order_is_planned_until_the_book_has_it(client, plant):
    def orders():
        return {o.order: (o.quantity, o.due) for o in shopwright.read(plant).orders}

    assert client.post(PROMISES, json={"order": "R, 1"}).status_code == 404
    published = Suppositions(suppositions=(Rush("R, 1", "gear", 10, 0, due=15, earliest=20),))
    (plant / "plans" / "latest" / SUPPOSITIONS).write_text(published.model_dump_json())
    assert ("rush", "R, 1") in concerns(client)
    for _ in range(2):
        assert client.post(PROMISES, json={"order": "R, 1"}).status_code == 201
    assert ("rush", "R, 1") not in concerns(client)
    assert [each["due"] for each in client.get(PROMISES).json()] == ["2026-01-05T06:20:00+01:00"]
    assert ("stale", "Newer data") not in concerns(client)
    assert orders() == {"A": (60, 120), "B": (30, 130), "C": (40, 600), "R, 1": (10, 20)}
    assert plant / "data" / "board" / "orders.csv" in input_files(plant)

    (plant / "data" / "orders.csv").write_text(plants.TABLES["orders"] + '"R, 1",gear,12,45\n')
    assert orders()["R, 1"] == (12, 45)
    (plant / "data" / "orders.csv").write_text(plants.TABLES["orders"])
    assert client.delete(PROMISES, params={"order": "R, 1"}).status_code == 204
    assert "R, 1" not in orders()


def test_what_a_run_itself_writes_is_not_newer_data(client, plant):
    (path := plant / "data" / "floor" / "downtime.csv").parent.mkdir()
    path.write_text("machine,start,end\n")
    os.utime(path, (time.time() + 60,) * 2)
    assert ("stale", "Newer data") not in concerns(client)


def test_an_order_under_chance_has_a_safer_date(tmp_path):
    tables = {
        "orders": "order,product,quantity\nA,pin,100\n",
        "routings": "product,machine,minutes_each,spread\npin,saw,1,0.2\n",
    }
    plant = plants.make_plant(tmp_path / "plant", tables)
    plants.issue(plant, (plants.lot("A", "pin", 1, "saw", 100, 0),))
    with client_of(plant) as client:
        (order,) = client.get("/api/v1/plan/orders").json()
    # A lognormal of sigma 0.198: 100 * exp(1.2816 * 0.198 - 0.198 ** 2 / 2).
    assert order["p90_end"] == pytest.approx(126.4, abs=2)


def test_the_weight_of_late_orders_is_told_from_their_count(tmp_path):
    orders = "order,product,quantity,due,weight\nA,gear,60,120,1\nB,gear,30,130,3\nC,pin,40,600,1\n"
    plant = plants.make_plant(tmp_path / "plant", plants.TABLES | {"orders": orders})
    plants.issue(plant)
    with client_of(plant) as client:
        view = client.get("/api/v1/plan").json()
    figures = {each["title"]: each["figure"] for each in view["measures"]}
    assert (view["late"], figures["Orders late, weighted"]) == (1, 3)


def test_a_breakdown_has_the_terminals_time_on_the_board(tmp_path):
    start = datetime.now(UTC).replace(second=0, microsecond=0) - timedelta(minutes=10)
    plant = plants.make_plant(tmp_path / "plant", start=start.isoformat(), zone="UTC")
    plants.issue(plant)
    with client_of(plant) as client:
        age = (datetime.now(UTC) - start).total_seconds() - 31
        client.post(
            "/api/v1/reports", json={"id": "1", "machine": "saw", "kind": "down", "age": age}
        )
        assert concerns(client)["down", "saw"].endswith(f"{start:%H:%M}")


def test_trying_a_terminal_leaves_a_plan_of_past_days_open_to_drafts(client):
    for kind, more in (("start", {"lot": "A/1/1"}), ("down", {})):
        report = {"id": kind, "machine": "saw", "kind": kind, **more}
        assert client.post("/api/v1/reports", json=report).json()["terminal"]["is_past"]
    assert {("down", "saw"), ("stale", "A plan of past days")} <= concerns(client).keys()
    moved = step(client, new_draft(client), "move", 1, lot="C/1/1", machine="saw-2", start=0)
    assert moved["ok"] and moved["now"] == 0


def test_terminals_and_dispatch_lists_lead_to_a_lots_instructions(tmp_path):
    plant = shutil.copytree(CHECKOUT / "examples" / "levels", tmp_path / "works")
    book = "order,product,quantity\nW101,valve,3\n"
    (plant / "data" / "orders.csv").write_text(book)
    (plant / "data" / "curves.csv").unlink()
    rows = (plant / "data" / "routings.csv").read_text().splitlines(keepends=True)
    (plant / "data" / "routings.csv").write_text(
        rows[0] + "".join(r for r in rows if "valve," in r)
    )
    model = replace(shopwright.read(plant), objectives=("makespan",))
    plan = shopwright.solve(model, method="spt").plan
    plants.issue(plant, plan, model)
    with client_of(plant) as client:

        def told(step):
            return client.get("/api/v1/plan/instructions", params={"lot": f"W101/{step}/1"})

        drilled, fitted = told(1).json(), told(2).json()
        assert [each["jobs"] for each in drilled["stretches"]] == [6]  # Two holes a piece.
        stretch = drilled["stretches"][0]
        seconds = sum(seconds for _, seconds in stretch["schedule"])
        assert 6 * seconds / 60 == pytest.approx(stretch["end"] - stretch["start"], rel=0.05)
        commands = [(c["seconds"], c["event"]) for c in fitted["commands"]]
        assert commands == [(c.seconds, c.event) for c in instruct(model, plan).commands]
        assert [event for _, event in commands].count("load") == 3
        assert told(3).status_code == 404
        terminal = client.get("/api/v1/terminal", params={"machine": "drill"}).json()
        assert terminal["next"][0]["method"].startswith("2 jobs a piece: ")
        assert client.get("/dispatch").text.count("/instructions?lot=W101") == 2
        assert "The press fits the seals" in client.get("/instructions?lot=W101/2/1").text
