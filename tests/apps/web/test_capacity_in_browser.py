"""The load and the releases of the tiny plant of `plants`, in a real browser."""

from playwright.sync_api import expect
from pytest import approx


def test_from_a_cell_of_the_heat_map_to_an_order_on_the_board(page, server):
    page.goto(f"{server}/load")
    page.get_by_role("link", name="By day").click()
    expect(page.locator(".map thead")).to_have_text("Mon 05 Jan")
    page.get_by_role("button", name="Planned").click()
    cell = page.locator(".map tr", has_text="mill").get_by_role("button")
    expect(cell).to_have_text("8%")  # 90 minutes of 18 hours
    cell.click()
    expect(page.locator(".behind")).to_contain_text("1.5 h due, 1.5 h planned, 18 h open")
    page.locator(".behind").get_by_role("button", name="B", exact=True).click()
    expect(page).to_have_url(f"{server}/?find=B")
    page.get_by_role("link", name="Release").click()
    expect(page.locator("h2")).to_have_text("3 orders to release by Mon 05 Jan 2026, 24:00")
    expect(page.locator(".scatterlayer .trace")).to_have_count(5)


def test_the_routes_give_the_rows_of_the_files(client):
    load = {row["resource"]: row for row in client.get("/api/v1/plan/load").json()}
    assert (load["mill"]["planned_hours"], load["mill"]["open_hours"]) == (1.5, 162)
    releases = client.get("/api/v1/plan/release").json()
    assert [(row["order"], row["latest_start"], row["release_by"]) for row in releases] == [
        ("A", 0, 0),
        ("B", 70, 90),
        ("C", approx(600 - 40 / (1 + 1 / 2)), 560),
    ]
    assert client.get("/api/v1/plan/load", params={"by": "month"}).status_code == 422
