import os
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from threading import Event

import httpx
import pytest
from playwright.sync_api import expect

from shopwright.apps.web.access import Access
from shopwright.intake.reading import read
from shopwright.tables import read_events
from tests import patience
from tests.apps.web import plants, servers

REPORTS = "/api/v1/reports"
START = {"id": "start", "machine": "saw", "kind": "start", "lot": "A/1/1"}
ODD = "<i>a/b &?"


def told(plant):
    events = read_events(plant / "floor" / "events.csv", read(plant))
    return [(e.kind, e.lot or e.machine, e.quantity) for e in events if e.kind != "waiting"]


def test_an_operator_reports_and_a_viewer_only_looks(plant):
    with servers.client_of(plant, access=Access(tokens=servers.TOKENS)) as client:

        def send(role="operator", **changes):
            return client.post(REPORTS, json=START | changes, headers=servers.bearer(role))

        assert send("viewer").status_code == 403
        assert [send(age=age).json()["repeated"] for age in (0, 9)] == [False, True]
        assert send(lot="B/1/1").status_code == 409
        assert send(id="x", machine="sow").status_code == 404
        assert "needs `quantity`" in send(id="x", kind="scrap").json()["message"]
        assert "Press Done first" in send(id="x", lot="B/1/1").json()["message"]
        terminal = send(id="count", kind="pieces", quantity=25).json()["terminal"]
        assert (terminal["running"]["good"], terminal["running"]["quantity"]) == (25, 60)
        assert [lot["start"][11:] for lot in terminal["next"]] == [
            "07:00:00+01:00",
            "07:30:00+01:00",
        ]
        states = client.get("/api/v1/terminals", headers=servers.bearer("viewer")).json()
        assert [(each["state"], each["lots"]) for each in states] == [
            ("idle", 2),
            ("running", 2),
            ("idle", 0),
        ]
    assert told(plant) == [("start", "A/1/1", None), ("progress", "A/1/1", 25)]


@contextmanager
def command_serving(plant):
    command = [sys.executable, "-m", "shopwright", "serve", plant, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            [address] = re.findall(r"http://\S+", server.stdout.readline())
            with httpx.Client(
                base_url=address, timeout=patience.SECONDS, trust_env=False
            ) as client:
                yield server, client
        finally:
            server.kill()


def test_acknowledged_reports_survive_kill_9_and_sending_all_again_doubles_none(plant):
    counts = [{"id": str(n), "machine": "saw", "kind": "pieces", "quantity": 1} for n in range(60)]
    acknowledged, enough = [], Event()

    def send(report):
        with suppress(httpx.TransportError):
            acknowledged.append(client.post(REPORTS, json=report).json()["id"])
            if len(acknowledged) >= 20:
                server.kill()
                enough.set()

    with command_serving(plant) as (server, client), ThreadPoolExecutor(4) as senders:
        client.post(REPORTS, json=START).raise_for_status()
        list(senders.map(send, counts))
    assert enough.is_set() and len(acknowledged) < 60
    with servers.client_of(plant) as restarted:
        receipts = [restarted.post(REPORTS, json=report).json() for report in counts]
    assert {each["id"] for each in receipts if each["repeated"]} >= set(acknowledged)
    assert told(plant)[-1] == ("progress", "A/1/1", 60)


@pytest.fixture
def odd_plant(tmp_path):
    """The saw has an awkward name, and is the second of two."""
    tables = {name: text.replace(",saw,", f",{ODD},") for name, text in plants.TABLES.items()}
    plant = plants.make_plant(tmp_path, tables | {"machines": f"machine,count\n{ODD},2\n"})
    plan = tuple(replace(o, machine=o.machine.replace("saw", f"{ODD}#2")) for o in plants.PLAN)
    plants.issue(plant, plan)
    return plant, plan


def press_on(page, *names):
    for name in names:
        page.get_by_role("button", name=name, exact=True).first.click()


def test_a_shift_on_a_tablet_with_a_dropped_network_a_slip_and_a_new_plan(odd_plant, page):
    plant, plan = odd_plant

    press = partial(press_on, page)

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    word, tally = page.locator("#word"), page.locator(".tally")
    with servers.serving(plant) as address:
        page.goto(f"{address}/terminal")
        page.get_by_role("link", name=f"{ODD}#2").click()
        expect(page.locator("h1")).to_have_text(f"{ODD}#2")
        press("Start", "Pieces", "9", "9", "Report")
        expect(word).to_have_text("✓ Saved: 99 good pieces")
        press("Undo")
        expect(tally).to_have_text("0 of 60 pieces")

        page.route(f"**{REPORTS}", lose_the_answer)
        press("Pieces", "2", "5", "Report", "Scrap", "3", "Report", "Pieces", "9", "9", "9")
        expect(page.locator(".keypad")).to_contain_text("Too many: 1,024 in a lot of 60")
        expect(page.locator(".keypad .primary")).to_be_disabled()
        press("Clear", "9")
        page.get_by_role("button", name="Cancel").press("Enter")
        expect(word).to_contain_text("No connection. 2 kept")
        page.unroute_all(behavior="wait")
        page.reload()
        expect(word).to_contain_text("Saved: 3 scrap")
        expect(tally).to_have_text("25 of 60 pieces")

        plants.issue(plant, tuple(replace(o, lot=o.lot[:-1] + "2") for o in plan))
        page.evaluate("dispatchEvent(new Event('online'))")
        expect(word).to_contain_text("There is a new plan")
        press("Breakdown", "Report", "Running again", "Done", "Finish lot")
        expect(word).to_have_text("✓ Saved: Done, with 35 more")
        expect(page.locator("#work h2")).to_have_text("B")
    assert told(plant) == [
        ("start", "A/1/2", None),
        ("scrap", "A/1/2", 3),
        ("down", f"{ODD}#2", None),
        ("up", f"{ODD}#2", None),
        ("done", "A/1/2", 60),
    ]


def test_offline_slips_are_put_right_and_a_refusal_holds_back_the_rest(plant, server, client, page):
    press, word, tally = partial(press_on, page), page.locator("#word"), page.locator(".tally")
    page.set_viewport_size({"width": 1024, "height": 600})
    page.goto(f"{server}/terminal?machine=saw")
    press("Start", "Pieces", "3", "0", "Report")
    expect(word).to_have_text("✓ Saved: 30 good pieces")
    page.context.set_offline(True)
    press("Undo")
    expect(tally).to_have_text("0 of 60 pieces")
    press("Done", "Finish lot", "Start", "Pieces", "5", "Report")
    expect(word).to_contain_text("No connection. 4 kept")
    meanwhile = {"id": "other tablet", "machine": "saw", "kind": "pieces", "quantity": 80}
    client.post(REPORTS, json=meanwhile).raise_for_status()

    page.context.set_offline(False)
    expect(word).to_contain_text("140 pieces in a lot of 60. Check the number. 2 more wait")
    expect(page.locator("#buttons")).to_be_in_viewport(ratio=1)
    press("Put right", "1", "0", "Save")
    expect(word).to_have_text("✓ Saved: 5 good pieces")
    first_lot = page.locator("#recent section", has_text="A/1/1 · gear")
    first_lot.locator(".row", has_text="80 good").get_by_text("Correct").click()
    press("5", "0", "Save")
    expect(word).to_have_text("✓ Saved: 50 good pieces, as corrected")
    begun = client.get("/api/v1/plan/floor").json()
    assert [(lot["lot"], lot["good"]) for lot in begun] == [("A/1/1", 60), ("B/1/1", 5)]
    page.goto(server)
    expect(page.locator("#floor")).to_have_text(
        "On the floor 1 running 1 finishedsaw: B/1/15 of 30"
    )


def test_the_tables_that_a_run_makes_of_reports_are_not_newer_data(client, plant):
    path, later = plant / "data" / "floor" / "downtime.csv", time.time() + 60
    path.parent.mkdir()
    path.write_text("machine,start,end,provisional\nsaw,0,10,yes\n")
    os.utime(path, (later, later))
    assert "Newer data" not in client.get("/api/v1/plan/attention").text
