"""A planner sets a weighted sum and a buffer on the Data page, and reads the plan in her words."""

import pytest
from playwright.sync_api import expect

from shopwright.tasks.layout import create_plant
from tests.apps.web.servers import serving

TABLES = {
    "orders": "order,product,quantity,due,weight\na1,A,1,10,1\nb,B,1,40,2\na2,A,1,2000,1",
    "routings": "product,machine,minutes_each\nA,M,10\nB,M,10",
    "changeovers": "from,to,minutes\n*,*,20",
    "machines": "machine,hourly_cost\nM,60",
}


@pytest.mark.usefixtures("reader_in_process")
def test_a_sum_and_a_buffer_reach_the_board(page, tmp_path):
    create_plant(plant := tmp_path / "plant")
    for name, text in TABLES.items():
        (plant / "data" / f"{name}.csv").write_text(text)
    with serving(plant) as address:
        page.goto(f"{address}/data")
        expect(page.get_by_label("End before the due date by")).to_have_value("2 d")
        page.get_by_label("Or write the aims").fill("tardiness + 2*changeover")
        page.get_by_label("End before the due date by").fill("1d")
        page.locator("#plan-now").click()
        cards = page.locator("#measures .card")
        # A, A, B: b is 10 minutes late and weighs 2.
        expect(cards.filter(has_text="Weighted sum")).to_contain_text("60")
        expect(cards.filter(has_text="Days late, weighted")).to_contain_text("20 min")
        expect(cards.filter(has_text="Hours of changeovers")).to_contain_text("20 min")
        expect(cards.filter(has_text="Cost")).to_contain_text("50.00")
        expect(page.get_by_text("Penalty")).to_have_count(0)
    assert "buffer: 1d" in (plant / "params" / "plan.yaml").read_text()
