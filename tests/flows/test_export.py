import json

from tests.flows import servers
from tests.flows.plants import assert_whole, command, latest, run, tracked
from tests.tables.exporting.exports import set_exports, to_file


def test_a_failed_export_leaves_the_plan_issued_is_told_and_is_sent_again(
    plant, tmp_path, monkeypatch, caplog
):
    share, before = tmp_path / "share", latest(plant)
    file = share / "dates.csv"
    set_exports(plant, orders=to_file(file=str(file), columns={"WO": "order", "Plan": "run"}))
    with servers.webhook() as (address, messages):
        monkeypatch.setenv("SHOPWRIGHT_WEBHOOK", address)
        folder = run(plant)
    assert folder != before
    assert_whole(folder)
    [message] = messages
    assert (message["status"], message["latest"]) == ("export_failed", folder.name)
    assert "folder does not exist" in message["cause"] and message["cause"] in caplog.text
    assert (tracked(plant)[0].info.status, tracked(plant)[0].data.tags["export"]) == (
        "FINISHED",
        "failed",
    )
    assert "folder does not exist" in command("export", plant, code=2).stderr

    share.mkdir()
    [target] = json.loads(command("export", plant, "--dry-run", "--json").stdout)["targets"]
    assert target["rows"][0] == {"WO": "A", "Plan": folder.name} and not file.exists()
    assert "4 rows, 4 written" in command("export", plant).stdout
    assert "4 rows, unchanged" in command("export", plant).stdout
    command("export", plant, "--run", "previous")
    assert file.read_text().split()[1] == f"A,{before.name}"


def test_a_plan_of_other_data_never_reaches_the_erp(plant, tmp_path):
    set_exports(plant, orders=to_file())
    trial = tmp_path / "trial"
    trial.mkdir()
    (trial / "orders.csv").write_text("order,product,quantity\nX,bolt,1\n")
    (trial / "routings.csv").write_text("product,machine,minutes_each\nbolt,M1,1\n")
    command("solve", trial, "--plant", plant, "--objective", "makespan")
    assert "not the plant's own data" in command("export", plant, code=2).stderr
    assert not (plant / "exports").exists()
