"""`run`, and the tracked forms of `solve` and `learn`."""

import json
import os
import shutil
import signal
from datetime import UTC, datetime, timedelta
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest

from shopwright.flows.launch import Request, run_learn, run_plan
from shopwright.tables.formats.csv_files import read_rows
from shopwright.tasks.hashing import file_hashes
from tests.flows import servers
from tests.flows.plants import (
    EXPORT,
    ORDERS,
    assert_whole,
    audit,
    command,
    latest,
    record,
    run,
    set_up,
    tracked,
    write,
)


def test_a_run_leaves_a_checked_plan_a_data_version_and_an_mlflow_run(original):
    folder = latest(original)
    assert_whole(folder)
    summary = json.loads((folder / "summary.json").read_text())
    assert summary["measures"]["makespan"] == summary["bound"] == 120
    assert summary["measures"]["energy"] == pytest.approx(2 * 6 + 100 / 60 * 3)
    [kept] = tracked(original)
    assert (kept.info.status, kept.info.run_name) == ("FINISHED", folder.name)
    assert kept.data.params["objective"] == "makespan"
    assert kept.data.metrics["makespan"] == kept.data.metrics["bound"] == 120
    assert kept.data.tags["data_version"] in (folder / "inputs.dvc").read_text()
    assert kept.data.tags["code_version"] == record(folder)["code"]
    assert file_hashes(artefacts(kept)) == file_hashes(folder)


def artefacts(kept):
    return Path(unquote(urlparse(kept.info.artifact_uri).path))


def test_only_the_stages_whose_inputs_changed_are_redone(plant):
    stored = file_hashes(plant / ".dvc" / "cache")
    assert record(run(plant))["reused"] == ["ingest", "learn", "build", "optimise"]
    assert file_hashes(plant / ".dvc" / "cache") == stored
    set_up(plant, seed=1)
    assert record(run(plant))["reused"] == ["ingest", "learn", "build"]
    write(plant, EXPORT, ORDERS + "E,bolt,30\n")
    third = record(run(plant))
    assert (third["reused"], third["measures"]["makespan"]) == ([], 150)


def test_a_night_keeps_the_freeze_stores_the_last_plan_and_says_what_moved(plant):
    """M1 makes 100 bolts of A and 20 of C. Whichever comes second is now due at once."""
    first, second = (row for row in read_rows(latest(plant) / "plan.csv") if row["machine"] == "M1")
    rows = (f"{row},{0 if row[0] == second['order'] else ''}" for row in ORDERS.splitlines()[1:])
    write(plant, EXPORT, "\n".join(["order,product,quantity,due", *rows, ""]))
    set_up(plant, objective="tardiness", freeze="1d")
    frozen = run(plant, "--iterations", 500)
    assert read_rows(frozen / "moves.csv") == []
    set_up(plant, objective="tardiness")
    night = run(plant, "--iterations", 500)
    assert [row["lot"] for row in read_rows(night / "moves.csv")] == [second["lot"], first["lot"]]
    assert "Its order would have been later." in (night / "report.html").read_text()
    assert read_rows(night / "last_plan.csv") == read_rows(frozen / "plan.csv")
    assert "last_plan" in record(night)["data"] and audit(plant)["solved_again"]
    set_up(plant, objective="tardiness", freeze="1d")
    again = run(plant, "--iterations", 500)  # The cache has a plan for this, but from another.
    assert (again / "plan.csv").read_text() == (night / "plan.csv").read_text()


def test_a_copy_with_flattened_links_and_an_odd_name_works_apart_from_its_original(
    original, tmp_path
):
    before = file_hashes(original)
    copy = shutil.copytree(original, tmp_path / "Werk #2 100% ü?")
    assert not (copy / "plans" / "latest").is_symlink()
    assert record(run(copy))["previous"] == latest(original).name
    assert_whole(latest(copy))
    assert file_hashes(original) == before
    runs = tracked(copy, f"sqlite:///{tmp_path}/Werk %232 100%25 ü%3F/mlruns/mlflow.db")
    assert len(runs) == 2
    for kept in runs:
        assert artefacts(kept).is_relative_to(copy) and (artefacts(kept) / "plan.csv").exists()


def test_lp_knapsack_is_two_tasks_each_with_its_measures(plant):
    write(plant, "data/routings.csv", "product,machine,minutes_each,kw\nbolt,M1,1,6\nnut,M2,2,3\n")
    folder = run(plant, "--method", "lp-knapsack", "--within", "3h", "--iterations", "5")
    parent = record(folder)["mlflow_run"]
    steps = {
        kept.info.run_name: kept.data.metrics["makespan"]
        for kept in tracked(plant)
        if kept.data.tags.get("mlflow.parentRunId") == parent
    }
    assert steps == {"lp": 120, "knapsack": 120}
    assert audit(plant)["solved_again"]


def test_ctrl_c_in_the_search_issues_the_best_plan_and_is_not_reused(plant):
    pressed = []

    def press_once(update):
        if update.objective is not None and not pressed:
            pressed.append(True)
            os.kill(os.getpid(), signal.SIGINT)

    _, folder = run_plan(Request(plant, overrides={"seconds": 600}, cold=True), press_once)
    assert_whole(folder)
    assert json.loads((folder / "search.json").read_text())["interrupted"]
    assert "optimise" not in record(run(plant, "--seconds", "600", "--cold"))["reused"]


def test_a_night_moves_the_start_begins_from_the_last_plan_and_reports_changes(plant):
    yesterday = datetime.now(UTC).replace(second=0, microsecond=0) - timedelta(days=1)
    first = run(plant, "--start", yesterday.isoformat())
    set_up(plant, start="now")
    write(plant, EXPORT, ORDERS.replace("C,bolt,20", "RUSH,bolt,5"))
    night = run(plant)
    moved = datetime.fromisoformat(record(night)["parameters"]["start"]) - yesterday
    assert timedelta(days=1) <= moved < timedelta(days=1, hours=1)
    hint = json.loads((night / "search.json").read_text())["warm_start"]
    assert {lot["order"] for lot in hint} == {"A", "B", "D"}
    assert min(lot["start"] for lot in hint) == -moved / timedelta(minutes=1)
    assert record(night)["previous"] == first.name
    assert record(night)["details"]["changes"]["orders"] == 2
    assert "Changes since the last plan" in (night / "report.html").read_text()
    assert audit(plant)["ok"]


@pytest.mark.parametrize(
    ("orders", "hours_old", "cause"),
    [
        (ORDERS, 30, "stale"),
        (ORDERS[:-2], 1, "half-written"),  # It still reads well, as an order for 1 nut.
        ("order,product,quantity\nA,bolt,100\n", 1, "1 are left of the last run's 4"),
    ],
    ids=["stale", "cut", "shrunken"],
)
def test_a_doubtful_export_stops_the_night_until_it_is_forced(plant, orders, hours_old, cause):
    yesterday = latest(plant)
    write(plant, EXPORT, orders, hours_old)
    with servers.webhook() as (address, messages):
        set_up(plant, start="now", webhook=address)
        said = command("run", plant, code=2).stderr
        assert cause in said and "--force" in said
        assert latest(plant) == yesterday
        failed = tracked(plant)[0]
        assert failed.info.status == "FAILED" and cause in failed.data.tags["cause"]
        forced = run(plant, "--force")
    [message] = messages
    assert cause in message["cause"] and message["latest"] == yesterday.name
    assert forced != yesterday
    assert not any(b"secret-path" in f.read_bytes() for f in forced.rglob("*") if f.is_file())


def test_an_export_that_is_gone_for_a_moment_is_waited_for(plant):
    set_up(plant, guards={"retry_seconds": [0, 0]})
    (plant / EXPORT).unlink()

    def put_back(update):
        if "trying again" in (update.note or ""):
            write(plant, EXPORT, ORDERS + "E,nut,20\n")

    result, _ = run_plan(Request(plant), put_back)
    assert result.measures["makespan"] == 140


def test_an_export_that_grows_while_it_is_read_is_read_again(plant):
    set_up(plant, guards={"retry_seconds": [0]})
    write(plant, EXPORT, ORDERS + "E,nut,20\n")

    def grow(update):
        if update.note == "ingest" and "F," not in (plant / EXPORT).read_text():
            write(plant, EXPORT, ORDERS + "E,nut,20\nF,nut,5\n")

    assert run_plan(Request(plant), grow)[0].measures["makespan"] == 150
    assert audit(plant)["ok"]


def test_a_bad_order_is_not_retried_and_an_impossible_limit_exits_3(plant):
    set_up(plant, guards={"retry_seconds": [0]})
    command("run", plant, "--within", "1h", code=3)
    write(plant, EXPORT, ORDERS + "E,nut,many\n")
    said = command("run", plant, code=2).stderr
    assert "many" in said and "trying again" not in said


def test_a_damaged_last_plan_does_not_cost_the_next(plant):
    (latest(plant) / "plan.csv").write_text("spoilt")
    assert_whole(run(plant, "--seed", "1"))
    (latest(plant) / "record.json").write_text("{")
    assert_whole(run(plant))


def test_another_source_is_tracked_and_audited_but_is_not_what_nights_compare_with(plant, tmp_path):
    own = latest(plant)
    write(tmp_path, "one.txt", "2 1\n0 3\n0 4\n")
    result, _ = run_plan(Request(plant, tmp_path / "one.txt", "jsp"))
    assert result.measures["makespan"] == 7
    (tmp_path / "one.txt").unlink()
    assert audit(plant)["ok"]
    assert record(run(plant))["previous"] == own.name


def test_tracked_learning_is_issued_apart_from_the_plans(plant, tmp_path):
    before = latest(plant)
    write(tmp_path, "logs/runs.csv", "machine,product,start,end,good\nM1,bolt,0,120,60\n")
    folder = run_learn(Request(plant, tmp_path / "logs"))
    assert folder == (plant / "learned" / "latest").resolve()
    assert "bolt,1,M1,2.0" in (folder / "routings.csv").read_text()
    assert tracked(plant, flow="learn")[0].data.metrics["routings"] == 1
    assert latest(plant) == before
