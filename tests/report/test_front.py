import pytest
from playwright.sync_api import expect

import shopwright
from shopwright.model import Machine, Order, Plant, Price, Routing
from shopwright.report import Context, write_report
from shopwright.report.front import front_section
from shopwright.report.money import power_drawn, power_plot
from tests.browsers import chromium, new_page

PLANT = Plant(
    (
        Order("<b>first</b>", "A", 1, optional=True),
        Order("second", "B", 1, release=90, optional=True),
    ),
    (Routing("A", "M", 60, kw=10, value=100), Routing("B", "M", 30, kw=4, value=40)),
    (Machine("M", idle_kw=1),),
    tariff=(Price(0, 0.3), Price(60, None), Price(120, -0.1)),
    objectives=("makespan", "value"),
)


@pytest.fixture(scope="module")
def front():
    """No order; the first; both."""
    return shopwright.front(PLANT, pick="value", iterations=1)


def test_power_with_idling_is_drawn_under_the_price_and_an_unknown_price_is_a_gap(front):
    both = front.plans["p3"]
    assert power_drawn(both) == [(0, 10), (60, 1), (90, 4), (120, 0)]
    [plot] = power_plot(both)
    assert plot.traces[0]["y"] == [0.3, 0.3, None, None, -0.1, -0.1]
    assert plot.layout["yaxis"]["domain"][1] < plot.layout["yaxis2"]["domain"][0]


def test_a_click_on_a_point_shows_its_plan(front, tmp_path):
    path, trouble = tmp_path / "report.html", []
    write_report(path, front.plans[front.picked], Context(front=front_section(front)))
    with chromium() as browser:
        page = new_page(browser, offline=True)
        page.on("pageerror", lambda error: trouble.append(error))
        page.goto(path.as_uri())
        shown = page.locator(".view:visible")
        expect(shown.locator("output")).to_have_text("2 lots")
        page.locator(".choice > .plot").scroll_into_view_if_needed()
        page.locator(".choice > .plot .point").nth(1).click(force=True)
        expect(shown.locator("output")).to_have_text("1 lots")
        expect(shown.locator("tbody td")).to_have_text(["second", "B", "1", "1", "40"])
        expect(page.get_by_text("from 60 min to 120 min (1 h)")).to_have_count(1)
    assert trouble == []
