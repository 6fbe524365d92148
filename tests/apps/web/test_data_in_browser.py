"""The Data page in Chromium. Planning itself is in the board's test."""

import shutil
from pathlib import Path

from playwright.sync_api import expect

from shopwright import read
from shopwright.tasks.layout import create_plant
from tests.apps.web.servers import serving
from tests.shared import SHARED, needs

EXAMPLES = Path(__file__).parents[3] / "examples"


def press(within, name):
    within.get_by_role("button", name=name, exact=True).first.click()


def test_from_an_empty_plant_and_a_workbook_to_one_that_can_be_planned(page, tmp_path):
    create_plant(plant := tmp_path / "plant")
    marked = {"name": "x.csv", "mimeType": "text/csv", "buffer": b"<img src=x>,b\n<b>1</b>,2\n"}
    with serving(plant) as address:
        page.goto(f"{address}/data")
        expect(page.get_by_text("A plan still needs")).to_be_visible()
        page.set_input_files("#upload", EXAMPLES / "workbook/pumps.xlsx")
        press(page.locator(".sheet", has_text="Open orders"), "Match columns")
        expect(page.locator("#match-preview")).to_contain_text("15 used")
        page.get_by_label("due", exact=True).select_option("Customer")
        expect(page.locator("#match-preview")).to_contain_text("'Northwater' is not a time")
        page.get_by_label("due", exact=True).select_option("Promised Date")
        expect(page.locator("#match-preview")).to_contain_text("15 used")
        press(page, "Save mapping")
        press(page, "Use all 4")
        press(page, "Start then")
        page.get_by_label("Time zone").fill("Europe/Berlin")
        press(page, "Save settings")
        expect(page.get_by_text("Saved the settings.")).to_be_visible()
        expect(page.get_by_text("15 open orders on 4 machines")).to_be_visible()
        expect(page.locator("#rejected")).to_contain_text("'see note' is not a number")
        expect(page.locator("#plan-now")).to_be_enabled()

        page.set_input_files("#upload", marked)
        press(page.locator(".sheet", has_text="x.csv"), "Match columns")
        expect(page.get_by_label("order", exact=True)).to_contain_text("<img src=x>")
        expect(page.locator("#matcher img, #matcher b")).to_have_count(0)
    assert read(plant).clock.moment(0).isoformat() == "2026-02-27T22:00:00+01:00"


def test_a_rate_that_a_model_gives_is_listed_without_minutes(page, tmp_path):
    with serving(shutil.copytree(EXAMPLES / "levels", tmp_path / "plant")) as address:
        page.goto(f"{address}/data")
        expect(page.locator("#rates tr", has_text="drill").first).to_contain_text("from its model")


@needs("data/moulding")
def test_a_moulding_rate_is_overridden_beside_its_evidence(page, tmp_path):
    plant = tmp_path / "plant"
    shutil.copytree(EXAMPLES / "moulding/params", plant / "params")
    shutil.copytree(SHARED / "data/moulding", plant / "data/raw")
    with serving(plant) as address:
        page.goto(f"{address}/data")
        expect(page.get_by_text("68 open orders on 11 machines")).to_be_visible()
        page.get_by_label("Search the rates").fill("10236M NO.09")
        expect(page.locator("#rates tbody tr")).to_have_count(1)
        expect(page.locator("#rates tbody")).to_contain_text("its own runs")
        press(page, "Override")
        page.get_by_label("Minutes a piece").fill("0.5")
        press(page, "Set")
        expect(page.locator("#rates tbody")).to_contain_text("120")  # pieces an hour
        expect(page.get_by_text("overridden")).to_be_visible()

        press(page.locator("#sources tr", has_text="reports/"), "Edit")
        page.get_by_label("(empty)").click()  # The data has 63 reports without an item.
        expect(page.locator("#match-preview")).to_contain_text("itemCode: the cell is empty")
    [row] = (plant / "data/overrides.csv").read_text().splitlines()[1:]
    assert row.startswith("10236M,1,NO.09,,0.5,") and "20400IBE-M-001" in row
