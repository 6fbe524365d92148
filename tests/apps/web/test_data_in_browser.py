"""The Data page in Chromium. Planning itself is in the board's test."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from playwright.sync_api import expect

from benchmarks.plants import plant_folder
from shopwright import read
from shopwright.tasks.layout import create_plant
from tests.apps.web.servers import serving
from tests.shared import needs

EXAMPLES = Path(__file__).parents[3] / "examples"


def press(within, name):
    within.get_by_role("button", name=name, exact=True).first.click()


def upload(page, files):
    chosen = [{"name": n, "mimeType": "text/csv", "buffer": t.encode()} for n, t in files.items()]
    page.set_input_files("#upload", chosen)


def book(**quantities):
    rows = (f"{order};Welle;{pieces};18.12.2026\n" for order, pieces in quantities.items())
    return "Auftrag;Artikel;Menge;Liefertermin\n" + "".join(rows)


def log(day, order, pieces):
    """Two hours, each with half of the pieces."""
    rows = (f"Säge;Welle;{order};{day} {h}:00;{day} {h + 1}:00;{pieces // 2}\n" for h in (10, 11))
    return "Maschine;Artikel;Auftrag;Beginn;Ende;Gutmenge\n" + "".join(rows)


@pytest.mark.usefixtures("reader_in_process")
@pytest.mark.slow
def test_three_weeks_of_dated_files_with_a_slip(page, tmp_path):
    create_plant(plant := tmp_path / "plant")
    totals, readiness = page.locator("#totals"), page.locator("#readiness")
    with serving(plant) as address:
        page.goto(f"{address}/data")
        week = {
            "kd_2026-10-30.csv": book(A1=500, A2=300),
            "bde_kw9.csv": log("2026-10-29", "A1", 60),
        }
        upload(page, week)
        press(page, "Use all 2")
        page.get_by_label("Start", exact=True).fill("2026-10-30T18:00")
        press(page, "Save settings")
        expect(totals).to_contain_text("2 orders · 2 operations · 740 pieces")

        week = {
            "kd_2026-11-06.csv": book(A1=500, A3=100),
            "bde_kw10.csv": log("2026-11-05", "A1", 80),
        }
        upload(page, {"broken.xlsx": "no workbook"} | week)
        expect(page.locator("#uploaded")).to_contain_text("broken.xlsx")
        expect(readiness).to_contain_text("New files are waiting")
        expect(readiness).not_to_contain_text("Ready to plan")
        press(page.locator(".sheet", has_text="Replaces kd_2026-10-30.csv"), "Use instead")
        press(page.locator(".sheet", has_text="Continues bde_kw9.csv"), "Add its rows")
        expect(readiness).to_contain_text("leaves out 2 newer log rows")
        press(page, "Start then")
        expect(totals).to_contain_text("460 pieces")  # 500 - 60 - 80, and 100

        week = {
            "kd_2026-11-13.csv": book(A3=100, A4=50),
            "bde_kw11.csv": log("2026-11-12", "A3", 70),
        }
        upload(page, {"bde_kw12.csv": "Name,Telefon\nPforte,11\n"} | week)
        press(page, "Use instead")
        upload(page, {"bde_kw12.csv": "Name,Telefon\nPforte,11\n"})
        press(page, "Add it anyway")
        press(readiness, "Undo the last change")
        expect(readiness).to_contain_text("Ready to plan")

        press(page.locator("#sources tr", has_text="kd_"), "Edit")
        page.get_by_label("due", exact=True).select_option("")
        page.go_back()
        press(page.locator("#sources tr", has_text="kd_"), "Edit")
        expect(page.get_by_label("due", exact=True)).to_have_value("")
        press(page, "Cancel")

        page.get_by_label("Start", exact=True).fill("2026-11-13T18:00")
        page.route("**/runs", lambda route: route.abort())  # The board's test plans.
        with page.expect_request("**/runs"):
            press(page, "Plan now")
    left = {order.order: order.quantity - order.done for order in read(plant).orders}
    assert left == {"A3": 30, "A4": 50}


@pytest.mark.usefixtures("reader_in_process")
def test_a_log_in_a_database_is_counted_and_its_newer_rows_are_told_of(page, tmp_path):
    create_plant(plant := tmp_path / "plant")
    (plant / "params/plan.yaml").write_text("start: 2026-10-30\n")
    (plant / "params/sources.yaml").write_text(
        "runs: {url: 'sqlite:///mes.db', query: 'SELECT * FROM secret WHERE \"end\" <= :start'}\n"
    )
    with closing(sqlite3.connect(plant / "mes.db")) as database:
        database.executescript(
            'CREATE TABLE secret (machine, product, "order", start, "end", good);'
            "INSERT INTO secret VALUES"
            " ('Säge', 'Welle', 'A1', '2026-10-29 10:00', '2026-10-29 11:00', 60),"
            " ('Säge', 'Welle', 'A1', '2026-11-05 10:00', '2026-11-05 11:00', 50);"
        )
    with serving(plant) as address:
        page.goto(f"{address}/data")
        upload(page, {"kd.csv": book(A1=500, A2=300)})
        press(page, "Use it")
        expect(page.locator("#totals")).to_contain_text("740 pieces")
        press(page, "Start then")
        expect(page.locator("#totals")).to_contain_text("690 pieces")
        expect(page.locator("#sources tr", has_text="a database")).to_contain_text("2")
        assert "secret" not in page.content()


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


@pytest.mark.usefixtures("reader_in_process")
def test_a_machine_shops_export_needs_five_answers(page, tmp_path):
    create_plant(plant := tmp_path / "plant")
    with serving(plant) as address:
        page.goto(f"{address}/data")
        page.set_input_files("#upload", sorted((EXAMPLES / "machine_shop/data/raw").iterdir()))
        expect(page.locator("#files tbody tr")).to_have_count(5)
        expect(page.locator(".question")).to_have_count(3)
        page.get_by_label("most urgent?").select_option("C")
        page.get_by_role("button", name="Use all").click()
        expect(page.locator(".question")).to_have_count(0)
        page.get_by_label("Start", exact=True).fill("2026-03-23T06:00")
        page.get_by_label("Time zone").fill("Europe/Berlin")
        press(page, "Save settings")
        expect(page.get_by_text("Saved the settings.")).to_be_visible()
        expect(page.locator("#totals")).to_contain_text("563 operations")
    ours, example = read(plant), read(EXAMPLES / "machine_shop")
    assert [4 - order.weight for order in ours.orders] == [each.weight for each in example.orders]
    for table in ("routings", "machines", "operators", "shifts", "downtime", "progress", "bom"):
        assert getattr(ours, table) == getattr(example, table)


@pytest.mark.slow
def test_a_rate_that_a_model_gives_is_listed_without_minutes(page, tmp_path):
    with serving(shutil.copytree(EXAMPLES / "levels", tmp_path / "plant")) as address:
        page.goto(f"{address}/data")
        expect(page.locator("#rates tr", has_text="drill").first).to_contain_text("from its model")


@needs("data/moulding")
@needs("data/moulding_materials")
@pytest.mark.slow
def test_a_moulding_rate_is_overridden_beside_its_evidence(page, tmp_path):
    plant = tmp_path / "plant"
    with plant_folder("moulding") as folder:
        shutil.copytree(folder, plant)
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
