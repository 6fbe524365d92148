"""A planner with the material of `tests.bike_shop`, in a real browser."""

from playwright.sync_api import expect

from tests import bike_shop
from tests.apps.web import plants, servers
from tests.bike_shop import ITEM

TIMES = "\N{MULTIPLICATION SIGN}"


def test_from_a_blocked_order_to_a_late_delivery_and_a_rush_order(page, tmp_path):
    plants.issue(bike_shop.make_plant(tmp_path), bike_shop.PLAN)
    detail, answer = page.locator("#detail"), page.locator("#answer")
    with servers.serving(tmp_path) as address:
        page.goto(f"{address}/orders")
        expect(page.locator("#orders tbody tr").first).to_contain_text("blocked")
        expect(page.locator("#why")).to_contain_text("It lacks 1 of lamp")
        page.goto(address)
        expect(page.locator("#first")).to_contain_text("2 orders blocked.")
        expect(page.locator("#attention h3").first).to_have_text("Blocked orders 2")
        expect(page.locator("#attention")).to_contain_text(f"{ITEM}500 by Mon 05 Jan 2026, 06:00")
        page.locator("#first").get_by_role("link", name="D").click()
        expect(detail).to_contain_text(f"2 {TIMES} lamp missing")
        expect(page.locator("#assumed")).to_contain_text("1 component is in none of")
        page.locator("#list").get_by_role("button", name="A", exact=True).click()
        expect(detail.locator("details")).to_contain_text(f"448 {TIMES} {ITEM} to buy")
        detail.get_by_role("button", name=ITEM).click()
        expect(detail).to_contain_text("Without purchases it runs short on Wed 07 Jan 2026, 06:00")
        expect(detail.locator(".scatterlayer .trace")).to_have_count(2)

        page.goto(f"{address}/what-if")
        page.get_by_role("button", name="Late delivery").click()
        expect(page.locator("#deliveries")).to_have_text(f"Mon 05 Jan 2026, 16:00: 5 {TIMES} bell")
        expect(page.locator("#products option").first).to_be_attached()
        page.get_by_label("Arrives instead").fill("2026-01-06T16:00")
        page.get_by_role("button", name="Replan for it").click()
        expect(answer).to_contain_text("Who pays for the delivery of bell 1 order")
        expect(answer).to_contain_text("late, now by 24 h more")
        expect(page.locator("#deliveries")).to_have_text(f"Tue 06 Jan 2026, 16:00: 5 {TIMES} bell")

        # It takes 8 wheels. Only 6 are in stock, and more need spokes.
        page.get_by_role("button", name="Rush order").click()
        for label, text in {"Order": "R", "Product": "bike", "Pieces": "4"}.items():
            page.get_by_label(label, exact=True).fill(text)
        page.get_by_role("button", name="Find the earliest date").click()
        expect(answer).to_contain_text("Date to promise: Wed 07 Jan 2026")
        expect(answer).to_contain_text(f"The last to come is {ITEM}, to be ordered by Mon 05 Jan")
