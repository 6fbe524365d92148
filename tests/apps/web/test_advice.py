"""Advice on the board. B is 20 minutes late, since the saw and the mill each have A first."""

from playwright.sync_api import expect

from tests.apps.cli.commands import shopwright
from tests.apps.web.servers import ended

ADVICE = "/api/v1/advice"


def test_advice_is_kept_and_only_its_own_gains_open(client):
    assert client.get(ADVICE).json() is None
    view = ended(client, client.post(ADVICE, json={}))["result"]
    assert client.get(ADVICE).json() == view
    best = view["advice"]["findings"][0]
    assert (best["kind"], best["orders_saved"], best["minutes_saved"]) == ("machine", 1, 20)
    assert client.post(f"{ADVICE}/open", json={"advice": "old", "rank": 1}).status_code == 409
    assert client.post(f"{ADVICE}/open", json={"advice": view["id"], "rank": 9}).status_code == 404


def test_a_machine_that_the_plant_lacks_is_not_published_in_silence(plant, client, server, page):
    assert "opens as a draft" in shopwright("advise", plant, "--iterations", 2000).stdout
    page.goto(f"{server}/advice")
    expect(page.locator("#answer")).to_contain_text("saves 1 order")
    expect(page.locator("#plot")).to_contain_text("More search, no change")
    page.get_by_role("button", name="Open as a draft").first.click()
    expect(page.locator("#first")).to_contain_text("does not have")
    page.get_by_role("link", name="Open on the board").click()
    page.get_by_role("button", name="Publish").click()
    expect(page.locator("dialog")).to_contain_text("One more machine like")

    [entry] = client.get("/api/v1/drafts").json()
    draft = client.get(f"/api/v1/drafts/{entry['id']}").json()
    assert (draft["ok"], draft["late"], draft["live_late"]) == (True, 0, 1)
    refused = client.post(f"/api/v1/drafts/{entry['id']}/publish", json={"version": 1})
    assert not refused.is_success and "One more machine like" in refused.json()["message"]


def test_the_command_plans_by_itself_and_writes_a_table_and_a_report(plant, tmp_path):
    out = tmp_path / "out"
    said = shopwright("advise", plant / "plans/latest/model", "--out", out, "--report").stdout
    assert said.startswith("The best change for its hours saves 1 order.")
    assert (out / "advice.csv").read_text("utf-8").splitlines()[1].startswith("1,machine,")
    assert "By orders saved for the hours spent" in (out / "advice.html").read_text("utf-8")
    assert shopwright("advise", plant, "--now", "60").exit_code == 2
