"""A planner's journeys in Chromium. plants.py has the figures."""

import json
import shutil
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlencode
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

import shopwright
from benchmarks.board import SPOT
from benchmarks.plants import CHECKOUT, plant_folder
from shopwright.apps.web.access import Access
from tests.apps.web import plants
from tests.apps.web.servers import TOKENS, serving
from tests.shared import needs

COUNTED = {"iterations": 2000, "workers": 1, "seconds": None}
"""An effort that does not depend on the clock."""


@pytest.fixture
def plant(plant):
    (plant / "params" / "plan.yaml").write_text(json.dumps(plants.SETTINGS | COUNTED))
    return plant


def button(page, name):
    """Waits for the last step first, as a planner would."""
    expect(page.locator("[aria-busy=true]")).to_have_count(0)
    return page.get_by_role("button", name=name, exact=True).last


def drag(page, lot, machine, minutes):
    expect(page.locator("#attention .group").first).to_be_visible()
    expect(page.locator("[aria-busy=true]")).to_have_count(0)
    page.mouse.move(*page.evaluate(SPOT, [lot, None, 0]))
    page.mouse.down()
    page.mouse.move(*page.evaluate(SPOT, [lot, machine, minutes]), steps=3)
    page.mouse.up()


def test_from_no_plan_to_a_published_rush_order(page, tmp_path):
    with serving(plants.make_plant(tmp_path / "new", **COUNTED)) as address:
        page.goto(address)
        button(page, "Plan now").click()
        expect(page.locator(".notice.job")).to_contain_text("Planning")
        page.reload()
        expect(page.locator(".card", has_text="Days late")).to_contain_text("20 min")
        page.get_by_role("link", name="What if").click()
        expect(page.locator("#kinds [aria-pressed=true]")).to_have_text("Rush order")
        expect(page.get_by_role("button", name="Extra shift")).to_be_hidden()
        for label, text in (("Order", "R#1"), ("Product", "gear"), ("Pieces", "10")):
            page.get_by_label(label, exact=True).fill(text)
        button(page, "Find the earliest date").click()
        expect(page.locator(".promise strong")).to_have_text("Mon 05 Jan 2026, 06:20")
        expect(page.locator("tr", has_text="Days late")).to_have_text(
            "Days late20 min40 min+20 min"
        )
        page.get_by_role("link", name="Open on the board").click()
        button(page, "Publish").click()
        expect(page.locator("dialog")).to_contain_text("hold for later plans too")
        page.locator("dialog").get_by_role("button", name="Publish").click()
        expect(page.locator("#which option")).to_have_text(["Live plan"])
        page.get_by_role("link", name="Decisions").click()
        expect(page.locator("#decisions tr", has_text="Promise")).to_contain_text("06:20kept")
        button(page, "Release the rush order of R#1").click()
        page.locator("dialog").get_by_role("button", name="Release").click()
        expect(page.locator("#decisions")).to_contain_text("There are none")
        page.get_by_role("link", name="History").click()
        expect(page.locator("#runs")).to_contain_text("Published Draft 1")
        issued = datetime.fromisoformat(
            page.request.get(f"{address}/api/v1/plan").json()["created"]
        )
        in_berlin = issued.astimezone(ZoneInfo("Europe/Berlin"))  # The browser is in Tokyo.
        expect(page.locator("#runs tbody tr").first).to_contain_text(f", {in_berlin:%H:%M}")
        orders = page.locator("#details section", has=page.locator("h2", has_text="Orders"))
        expect(orders.locator("tr", has_text="R#1")).to_have_text("R#1added")
        with page.expect_popup() as report:
            page.get_by_role("link", name="Report").first.click()
        report.value.get_by_label("Search the chart").fill("R#1")
        expect(report.value.locator(".gantt output")).to_contain_text("2 of")


def test_drag_push_pin_undo_and_replan(page, server):
    page.goto(server)
    drag(page, "C/1/1", "saw", -90)
    expect(page.locator("#verdict")).to_contain_text("overlap")
    expect(button(page, "Publish")).to_be_disabled()
    button(page, "Push the following lots back").click()
    expect(page.locator("#verdict .line").first).to_have_text("Days late+80 min")
    button(page, "Pin").click()
    button(page, "Replan around pins").click()
    expect(page.locator("#verdict .line").first).to_have_text("Days late+50 min")
    button(page, "Undo").click()
    expect(page.locator("#verdict .line").first).to_have_text("Days late+80 min")

    draft = page.url.partition("draft=")[2]
    page.request.post(f"{server}/api/v1/drafts/{draft}/redo", data={"version": 6})
    page.get_by_label("Start").fill("2026-01-05T12:00")
    button(page, "Move").click()
    expect(page.get_by_role("alert")).to_contain_text("Someone else has changed Draft 1")
    expect(page.locator("#verdict .line").first).to_have_text("Days late+50 min")
    button(page, "Undo").click()
    expect(page.get_by_role("alert")).to_have_count(0)


def test_a_draft_that_the_floor_has_overtaken_is_brought_up_to_date(page, tmp_path):
    start = datetime.now(UTC) - timedelta(minutes=10)
    plant = plants.make_plant(tmp_path / "running", start=start.isoformat(), zone="UTC")
    plants.issue(plant)
    with serving(plant) as address:
        page.goto(address)
        drag(page, "C/1/1", "saw", 30)
        expect(page.locator("#verdict")).to_contain_text("Moved C/1/1")
        begun = {"id": "1", "kind": "start", "machine": "saw-2", "lot": "C/1/1"}
        assert page.request.post(f"{address}/api/v1/reports", data=begun).ok
        button(page, "Publish").click()
        page.locator("dialog").get_by_role("button", name="Publish").click()
        expect(page.locator("dialog")).to_contain_text("lot C/1/1, which has begun")
        page.get_by_role("button", name="Bring it up to date").click()
        expect(page.locator("#verdict")).to_contain_text("Brought up to date")
        expect(page.locator("#lot")).to_contain_text("on saw-2")
        expect(button(page, "Publish")).to_be_enabled()


def test_a_plan_is_chosen_from_a_front(page, server):
    page.goto(f"{server}/front")
    page.get_by_label("Second measure").select_option("makespan")
    button(page, "Find the front").click()
    expect(page.locator("#plot .textpoint")).to_have_text(["p1"])
    button(page, "Open as a draft").dblclick()
    expect(page.locator("#verdict")).to_contain_text("Chosen from the front")
    assert len(page.request.get(f"{server}/api/v1/drafts").json()) == 1
    expect(button(page, "Publish")).to_be_enabled()


def test_odd_names_stay_text_and_a_viewer_only_looks(page, tmp_path):
    odd = "<b>Ø/1 #2?&amp;%2F"
    tables = {
        "orders": f"order,product,quantity,due\n{odd},{odd},60,30\n",
        "routings": f"product,machine,minutes_each\n{odd},{odd},1\n",
    }
    plant = plants.make_plant(tmp_path / "odd", tables, name=odd)
    plants.issue(plant, (plants.lot(odd, odd, 1, odd, 60, 0),))
    with serving(plant, access=Access(tokens=TOKENS)) as address:
        page.goto(address)
        page.get_by_label("Token").fill("viewer-0123456789")
        button(page, "Sign in").click()
        expect(page.locator("#attention .group").first).to_contain_text(odd)
        page.get_by_label("Search the chart").fill(odd)
        page.keyboard.press("Enter")
        expect(page.locator("#lot h2")).to_have_text(f"Lot {odd}/1/1")
        expect(page.locator("b, #lot form, #actions button:visible")).to_have_count(0)
        page.get_by_role("link", name=f"Why is {odd} late?").click()
        expect(page.locator("#why .total")).to_have_text("Late by30 min")
        expect(page.locator("b")).to_have_count(0)
        page.goto(f"{address}/dispatch")
        with page.expect_navigation():
            page.get_by_label("Machine").select_option(odd)
        expect(page.locator(".sheet td").first).to_have_text(f"{odd}/1/1")
        expect(page.locator("b")).to_have_count(0)
        page.get_by_role("link", name="viewer").click()
        with page.expect_navigation():
            button(page, "Sign out").click()
        page.go_back()
        expect(page.locator("h1")).to_have_text("Sign in")


@contextmanager
def example():
    with TemporaryDirectory() as folder:
        for part in ("params", "data"):
            shutil.copytree(CHECKOUT / part, Path(folder, part))
        yield Path(folder)


@pytest.mark.parametrize(
    ("folder", "orders"),
    [
        (example, 57),
        pytest.param(lambda: plant_folder("moulding"), 68, marks=needs("data/moulding")),
    ],
    ids=["simulated", "moulding"],
)
def test_the_examples_on_a_tablet(page, folder, orders):
    page.set_viewport_size({"width": 1024, "height": 768})
    with folder() as plant:
        model = shopwright.read(plant)
        result = shopwright.solve(model, method="edd")
        plants.issue(plant, result.plan, model)
        with serving(plant) as address:
            page.goto(address)
            late = f"{result.measures['late_orders']:.0f} of {orders}"
            expect(page.locator(".card strong").first).to_have_text(late)
            page.get_by_role("button", name="Orders").click()
            page.get_by_role("button", name="Machines").click()
            top = page.evaluate(
                "document.querySelector('.gantt').gantt.rows.slice(0, 12).map((row) => row.name)"
            )
            starts = {(o.machine, round(o.setup_start)) for o in result.plan if o.machine in top}
            followed = (o for o in result.plan if (o.machine, round(o.end)) in starts)
            lot = max(followed, key=lambda o: o.end - o.start)
            drag(page, lot.lot, lot.machine, result.measures["makespan"] / 20)
            expect(page.locator("#verdict")).to_contain_text(f"Moved {lot.lot}")
            button(page, "Push the following lots back").click()
            expect(button(page, "Publish")).to_be_enabled()
            assert page.evaluate("document.documentElement.scrollWidth") == 1024
            page.get_by_text("why?").first.click()
            expect(page.locator("#why .cause").first).to_be_visible()
            assert page.locator("#orders").evaluate("(it) => it.scrollWidth <= it.clientWidth")
            page.set_viewport_size({"width": 768, "height": 1024})
            assert page.locator(".top nav").evaluate("(it) => it.scrollWidth <= it.clientWidth")
            expect(page.locator("#why h2")).to_be_in_viewport()
            for path, panel in (("history", "#runs"), ("dispatch", ".sheet")):
                page.goto(f"{address}/{path}")
                wide = page.locator(panel, has=page.locator("td")).first
                assert wide.evaluate("(it) => it.scrollWidth <= it.clientWidth")
            page.goto(f"{address}/terminal?{urlencode({'machine': lot.machine})}")
            expect(page.locator("#word")).to_contain_text("saved with today's time")
            button(page, "Start").click()
            expect(page.locator("#word")).to_contain_text("Saved: Start of")
            page.set_viewport_size({"width": 1024, "height": 768})
            expect(page.locator("#buttons")).to_be_in_viewport(ratio=1)
