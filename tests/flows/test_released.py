"""A simulated plant folder as each release wrote it, which today's code must open whole.

In 0.1.0, `auto` planned orders A, B and C against the clock. Then order D came, and `edd` planned
all four repeatably. The rates are learned from logs. MLflow's database has the plant at `/plant`.

3fb421f has the same two runs in `plant`, and beside it `board`, where a planner has been at work:
she published a rush order R and a stop of M2, kept R, and left a draft with lot C/1/1 pinned. An
operator has started D/1/1 on M2, and counted 25 pieces.
"""

import json
import tarfile
from pathlib import Path

import pytest
from dvc.repo import Repo

from shopwright.tasks.hashing import file_hashes
from tests.apps.web.servers import client_of
from tests.flows.plants import EXPORT, assert_whole, audit, command, record, run, tracked, write

ARCHIVES = sorted((Path(__file__).parent / "released").glob("*.tar.xz"))


def unpacked(path, folder):
    with tarfile.open(path) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # From Python 3.11.4.
        archive.extractall(folder)
    return folder


@pytest.fixture(params=ARCHIVES, ids=lambda path: path.name.removesuffix(".tar.xz"))
def released(request, tmp_path):
    return unpacked(request.param, tmp_path) / "plant"


def runs_of(plant):
    first, second = sorted((plant / "plans").glob("2*"))
    return first, second


def test_there_is_an_archive_of_each_release():
    assert {"0.1.0.tar.xz", "3fb421f.tar.xz"} <= {path.name for path in ARCHIVES}


def test_its_plans_pass_check_with_their_measures_and_can_be_compared(released):
    for folder in runs_of(released):
        verdict = command("check", folder / "model", folder / "plan.csv", "--json")
        measures, stored = json.loads(verdict.stdout)["measures"], record(folder)["measures"]
        assert {name: measures[name] for name in stored} == pytest.approx(stored)
    found = json.loads(command("diff", "previous", "latest", "--plant", released, "--json").stdout)
    assert [(row["order"], row["change"]) for row in found["orders"]] == [("D", "added")]


def test_its_runs_pass_every_step_of_the_audit(released):
    timed, repeatable = (audit(released, folder.name) for folder in runs_of(released))
    for step in ("are as issued", "MLflow holds the same", "DVC holds the", "passes the checker"):
        assert step in " ".join(timed["verified"]) and step in " ".join(repeatable["verified"])
    assert repeatable["solved_again"]  # No dispatching rule has changed.


def test_a_new_run_goes_on_from_it_and_changes_no_old_one(released, tmp_path):
    old = {folder: file_hashes(folder) for folder in runs_of(released)}
    write(released, EXPORT, (released / EXPORT).read_text() + "E,bolt,30,2026-01-14\n")
    new = run(released)
    assert_whole(new)
    assert record(new)["previous"] == max(old).name
    assert json.loads((new / "search.json").read_text())["warm_start"]
    assert record(new)["details"]["changes"]["orders"] == 1
    assert {folder: file_hashes(folder) for folder in old} == old
    assert [kept.info.status for kept in tracked(released)] == ["FINISHED"] * 3
    with Repo(str(released), config={"core": {"site_cache_dir": str(tmp_path / "site")}}) as repo:
        [shown] = repo.metrics.show(on_error="raise")[""]["data"].values()  # dvc metrics show
    assert (shown["data"]["run"], shown["data"]["measures"]) == (new.name, record(new)["measures"])
    assert audit(released)["ok"]


def test_what_a_planner_and_an_operator_left_on_the_board_is_still_there(tmp_path):
    plant = unpacked(ARCHIVES[0].with_name("3fb421f.tar.xz"), tmp_path) / "board"
    assert all(audit(plant, folder.name)["ok"] for folder in runs_of(plant))
    with client_of(plant) as client:
        (draft,) = (d for d in client.get("/api/v1/drafts").json() if d["name"] == "Pinned")
        assert client.get("/api/v1/plan", params={"draft": draft["id"]}).json()["pins"] == ["C/1/1"]
        running = client.get("/api/v1/terminal", params={"machine": "M2"}).json()["running"]
        assert (running["lot"], running["good"]) == ("D/1/1", 25)
    new = run(plant)
    assert_whole(new)
    assert "\nR/1/1,R,bolt," in (new / "plan.csv").read_text()
