"""The report as a planner meets it: in a browser, offline, and in another time zone."""

from dataclasses import replace
from datetime import datetime

import pytest
from playwright.sync_api import expect

from shopwright.model import Clock
from shopwright.report import Context, write_report
from tests.browsers import chromium, new_page
from tests.report.sample import PLAN, PLANT, named_so, result_of


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    """A page that fails the test if a script fails or anything is fetched."""
    page = new_page(browser, timezone_id="Asia/Tokyo", offline=True)
    trouble = []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", lambda line: line.type == "error" and trouble.append(line.text))
    page.on("request", lambda sent: sent.url.startswith("file:") or trouble.append(sent.url))
    yield page
    page.close()
    assert trouble == []


def hover_first_row(page, share):
    canvas = page.locator("canvas")
    canvas.hover(position={"x": canvas.bounding_box()["width"] * share, "y": 48})


def test_a_planner_follows_a_late_order(page, tmp_path):
    write_report(tmp_path / "plain.html", result_of())
    page.goto((tmp_path / "plain.html").as_uri())
    page.get_by_role("button", name="o2", exact=True).first.click()
    expect(page.locator("output")).to_have_text("1 of 3 lots")
    page.get_by_role("button", name="Whole plan").click()
    hover_first_row(page, 0.98)
    expect(page.locator(".tip")).to_contain_text("EndTue 06 Jan 2026, 09:15")
    page.get_by_role("button", name="Tools").click()
    hover_first_row(page, 0.5)
    expect(page.locator(".tip")).to_contain_text("from Mon 05 Jan 2026, 11:45, with setter")


def test_the_axis_skips_the_hour_of_the_clock_change(page, tmp_path):
    clock = Clock(datetime(2026, 3, 29), "Europe/Berlin")
    write_report(
        tmp_path / "spring.html",
        result_of(replace(PLANT, clock=clock, orders=PLANT.orders[2:]), PLAN[:1]),
    )
    page.goto((tmp_path / "spring.html").as_uri())
    ticks = page.locator(".gantt").evaluate("panel => panel.gantt.clock.ticks(0, 180, 60)")
    hours = [(0, "00:00"), (60, "01:00"), (120, "03:00"), (180, "04:00")]
    assert [(tick["at"], tick["text"]) for tick in ticks] == hours


def test_names_stay_text(page, tmp_path):
    name = '</script><!--<b class="x">&amp;</b>'
    write_report(tmp_path / "odd.html", named_so(name), Context(title=name))
    page.goto((tmp_path / "odd.html").as_uri())
    expect(page.locator("h1")).to_have_text(f"Production plan: {name}")
    hover_first_row(page, 0.5)
    expect(page.locator(".tip dd").first).to_have_text(name)
    (plot := page.locator(".plot", has_text="Load by machine")).scroll_into_view_if_needed()
    expect(plot.locator(".xtick text").first).to_have_text(name)
    expect(page.locator("b")).to_have_count(0)
