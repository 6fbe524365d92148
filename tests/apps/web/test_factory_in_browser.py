"""A planner and the operators of an oven, a subcontractor and a lathe, in a real browser."""

from functools import partial

import pytest
from playwright.sync_api import expect

from tests.apps.web import factory, plants, servers
from tests.apps.web.test_terminals import press_on, told


@pytest.fixture
def works(tmp_path):
    plant = factory.make_plant(tmp_path)
    plants.issue(plant, factory.PLAN)
    return plant


def test_an_oven_a_subcontractor_and_tonnes_on_their_terminals(works, page):
    press, word, work = partial(press_on, page), page.locator("#word"), page.locator("#work")
    with servers.serving(works) as address:
        page.goto(f"{address}/terminal?machine=HT")
        expect(work).to_contain_text("gear · step 2, Harden · Acme")
        press("Leave out", "Start load")
        expect(word).to_contain_text("Saved: Start of B/2/1")
        press("Undo")
        expect(work).to_contain_text("Load of 2 lots")
        press("Start load")
        expect(word).to_contain_text("Saved: Start of 2 lots")
        page.context.set_offline(True)
        press("Load done", "Scrap of A/2/1", "2", "Set")
        expect(page.get_by_label("Good pieces of A/2/1")).to_have_text("18")
        press("Report", "Undo all", "Load done", "Scrap of B/2/1", "1", "Set", "Report")
        expect(word).to_contain_text("3 kept")
        page.context.set_offline(False)
        expect(word).to_contain_text("Saved: End of 2 lots")
        expect(page.locator("#recent h3")).to_have_text("Load of 2 lots29 of 30")

        page.goto(f"{address}/terminal?machine=PLATE")
        press("Send A", "Send B")
        expect(word).to_contain_text("Saved: Start of B/3/1")
        press("Receive A/3/1", "Report")
        expect(word).to_contain_text("Saved: End of A/3/1")
        expect(work.locator(".row")).to_have_count(1)

        page.goto(f"{address}/terminal?machine=lathe")
        press("Start", "Pieces", "4", ".", "0", "5", "Report")
        expect(page.locator(".tally")).to_have_text("4.05 of 12.5 pieces")
        press("Done")
        press("Finish lot")
        expect(word).to_contain_text("Saved: Done, with 8.45 more")
    assert [each for each in told(works) if each[0] != "start"] == [
        ("scrap", "B/2/1", 1),
        ("done", "A/2/1", 20),
        ("done", "B/2/1", 9),
        ("done", "A/3/1", 20),
        ("done", "C/1/1", 12.5),
    ]


def test_a_load_is_one_bar_that_moves_whole_and_operators_have_rows_and_lists(works, page):
    press, verdict = partial(press_on, page), page.locator("#verdict")
    rows = "document.querySelector('.gantt').gantt.rows.map((row) => [row.name, row.lots.length])"
    with servers.serving(works) as address:
        page.goto(address)
        expect(page.locator(".gantt output")).to_have_text("8 lots")
        assert dict(page.evaluate(rows)) == {"HT": 2, "lathe": 1, "PLATE": 1, "saw": 2}
        page.locator(".gantt [type=search]").fill("A/2/1")
        page.keyboard.press("Enter")
        expect(page.locator("#lot")).to_contain_text("In load HT/1, with B/2/1")
        page.get_by_label("Start").fill("2026-01-05T08:30")
        press("Move")
        expect(verdict).to_contain_text("Moved load HT/1 to HT")
        press("Push the following lots back")
        expect(verdict).to_contain_text("The checker passes it")
        page.locator(".gantt [type=search]").fill("")
        press("Operators")
        assert page.evaluate(rows) == [["Ann", 3], ["Bo", 2]]

        page.goto(f"{address}/dispatch")
        expect(page.locator("tr.load")).to_contain_text("Load HT/1: these 2 lots go in together")
        page.get_by_label("Operator").select_option("Bo")
        expect(page.locator(".sheet h2")).to_have_text("Bo")
        expect(page.locator("tbody tr").first).to_contain_text("A/2/1, B/2/1")


def test_a_lot_that_the_tables_have_at_the_subcontractor_is_received_without_a_send(tmp_path, page):
    progress = "order,step,done,machine,expected_end\nA,3,0,PLATE,100\n"
    works = plants.make_plant(tmp_path, factory.TABLES | {"progress": progress}, show=["customer"])
    others = (lot for lot in factory.PLAN if lot.order != "A")
    plants.issue(works, (factory.lot("A", 3, "PLATE", 0, 100), *others))
    with servers.serving(works) as address:
        page.goto(f"{address}/terminal?machine=PLATE")
        expect(page.get_by_role("button", name="Send B")).to_be_visible()
        press_on(page, "Receive A/3/1", "Report")
        expect(page.locator("#word")).to_contain_text("Saved: End of A/3/1")
        expect(page.locator("#work .row")).to_have_count(0)
    assert told(works)[-1] == ("done", "A/3/1", 20)
