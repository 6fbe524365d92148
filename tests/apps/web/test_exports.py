import pytest
from playwright.sync_api import expect

from shopwright.model import BadInput
from shopwright.tasks import exporting
from tests.apps.web import plants
from tests.tables.exporting.exports import send, set_exports, to_file


def test_the_state_is_that_of_the_live_plan_and_names_no_database(plant, client, monkeypatch):
    def state():
        return client.get("/api/v1/export").json()["state"]

    def cut_short(*_, **__):
        raise KeyboardInterrupt

    assert state() == "none"
    send(plant, orders=to_file())
    assert state() == "sent"
    plants.issue(plant)
    assert state() == "unsent"
    table = {"file": None, "url": "sqlite:///inner.db", "table": "t", "replace": True}
    with pytest.raises(BadInput, match=r"inner\.db"):
        send(plant, orders=to_file(**table))
    assert state() == "failed" and "inner" not in client.get("/api/v1/plan/attention").text
    monkeypatch.setattr(exporting.sending, "send", cut_short)
    with pytest.raises(KeyboardInterrupt):
        send(plant)
    assert state() == "unsent"


def test_the_board_shows_a_failed_export_and_sends_it_again(plant, server, page, tmp_path):
    file = tmp_path / "<b>share" / "dates.csv"
    set_exports(plant, orders=to_file(file=str(file)))
    assert not exporting.send_issued(plant, (plant / "plans/latest").resolve())
    page.goto(server)
    expect(page.locator("#attention")).to_contain_text(f"{file}: its folder does not exist")
    file.parent.mkdir()
    page.get_by_role("button", name="Send again").click()
    expect(page.locator("#attention")).not_to_contain_text("Export to the ERP")
    assert file.read_text().split() == ["WO", "A", "B", "C"]
