"""Campaigns on real Prefect, MLflow and Dask. The scheduler and workers are separate processes."""

import csv
import json
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest

from shopwright.flows.campaign import campaign_flow
from shopwright.model import ShopwrightError
from shopwright.tasks import campaign_cluster
from shopwright.tasks.campaign_dispatch import free_worker
from shopwright.tasks.campaigns.kinds import KINDS
from tests.flows.plants import command, tracked
from tests.flows.servers import closed_port, ended, free_port, listens, started
from tests.patience import wait_for
from tests.tasks.campaigns.files import write_campaign

STUDY = """
sources: shop
methods: lp
parameters: {objective: makespan}
changes:
  two presses: {update: machines, set: {count: 2}}
  late steel: {update: orders, set: {release: 30}}
"""
"""`lp` refuses a release, so the trials of the last change fail."""


class Cluster:
    """Its processes run in an empty folder, and know of no Prefect server."""

    def __init__(self, stack, folder):
        self.stack, self.folder, port = stack, folder, free_port()
        self.address = f"tcp://127.0.0.1:{port}"
        self.scheduler = self._start("dask_scheduler", "--port", str(port))
        wait_for(lambda: listens(port))

    def add_worker(self):
        self._start("dask_worker", self.address, "--nthreads", "2", "--no-nanny")

    def _start(self, program, *words):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        environment = {k: v for k, v in os.environ.items() if k != "PREFECT_API_URL"}
        environment["PYTHONPATH"] += f"{os.pathsep}{Path(__file__).parents[2]}"
        call = [sys.executable, "-m", f"distributed.cli.{program}", *words, *local]
        options = {"cwd": self.folder, "env": environment, "stderr": subprocess.DEVNULL}
        return self.stack.enter_context(started(call, **options))


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with ExitStack() as stack:
        cluster = Cluster(stack, tmp_path_factory.mktemp("cluster"))
        cluster.add_worker()
        cluster.add_worker()
        yield cluster


@pytest.fixture
def toys(monkeypatch):
    monkeypatch.setitem(KINDS, "squares", "tests.tasks.campaigns.toys:Squares")
    monkeypatch.setitem(KINDS, "batched", "tests.tasks.campaigns.toys:BatchedSquares")


def run(file, plant, cluster, *flags, code=0):
    words = ["campaign", file, "--plant", plant, "--scheduler", cluster.address, "--json", *flags]
    return json.loads(command(*words, code=code).stdout)


def trial_rows(plant):
    return list(csv.DictReader((plant / "campaigns/latest/trials.csv").read_text().splitlines()))


def nested(plant):
    return [run for run in tracked(plant, flow="campaign") if "mlflow.parentRunId" in run.data.tags]


def test_a_cluster_needs_no_files_and_a_failure_stops_nothing(plant, cluster, tmp_path):
    file = write_campaign(tmp_path, STUDY)

    def take_the_source_away(update):
        if update.note and update.note.startswith("starting Dask"):
            shutil.rmtree(tmp_path / "shop")

    summary, folder = campaign_flow(plant, file, cluster.address, listener=take_the_source_away)
    assert not (tmp_path / "shop").exists()
    standings = summary["rankings"][0]["standings"]
    found = [(each["name"], each["mean"], each["difference"]) for each in standings]
    assert found == [("two presses", 60, -60), ("as is", 120, None), ("late steel", None, None)]

    parent = json.loads((folder / "record.json").read_text())["mlflow_run"]
    runs = {run.data.params["change"]: run for run in nested(plant)}
    assert {run.data.tags["mlflow.parentRunId"] for run in runs.values()} == {parent}
    assert runs["two presses"].data.metrics["makespan"] == 60
    assert [runs[name].info.status for name in ("as is", "late steel")] == ["FINISHED", "FAILED"]
    assert "release" in runs["late steel"].data.tags["cause"]


def test_only_failed_and_new_trials_run_again(plant, cluster, tmp_path):
    assert run(write_campaign(tmp_path, STUDY), plant, cluster)["ran"] == 3
    first = trial_rows(plant)
    assert run(write_campaign(tmp_path, STUDY + "seeds: 2"), plant, cluster)["ran"] == 1 + 3
    assert [row in trial_rows(plant) for row in first] == [True, True, False]
    assert run(write_campaign(tmp_path, STUDY), plant, cluster, "--fresh")["ran"] == 3


@pytest.mark.slow
def test_local_workers_stay_private_and_a_kill_loses_nothing_finished(plant, cluster, tmp_path):
    file = write_campaign(tmp_path, "sources: shop\nmethods: lp\nseeds: 8")
    call = [
        sys.executable,
        "-m",
        "shopwright",
        "campaign",
        file,
        "--plant",
        plant,
        "--workers",
        "1",
    ]
    with started(call, stderr=subprocess.PIPE, text=True) as process:
        heard = next(line for line in process.stderr if "trials, 0 failed" in line)
        parent = psutil.Process(process.pid)
        family = [parent, *parent.children(recursive=True)]
        parent.suspend()
        sockets = [each for member in family for each in member.net_connections()]
        process.kill()
        wait_for(lambda: all(map(ended, family)))
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}

    assert "1 of 8" in heard
    before = {run.info.run_id for run in nested(plant) if run.info.status == "FINISHED"}
    assert 1 <= run(file, plant, cluster)["ran"] <= 8 - len(before) < 8
    assert [row["makespan"] for row in trial_rows(plant)] == ["120.0"] * 8
    assert "RUNNING" not in {run.info.status for run in tracked(plant, flow="campaign")}


def test_batches_and_own_sections_from_afar(plant, cluster, tmp_path, toys, monkeypatch):
    monkeypatch.setattr(campaign_cluster, "get_address_host", lambda _: "another computer")
    monkeypatch.setattr(campaign_cluster, "trials_task", None)  # It could not reach Prefect.
    file = write_campaign(tmp_path, "kind: batched\nwords: [1, 2, x, 3, 4, 5]")
    assert run(file, plant, cluster)["failed"] == 1
    assert sorted(run.data.metrics["trials"] for run in nested(plant)) == [2, 4]
    assert "5 payloads came back" in (plant / "campaigns/latest/report.html").read_text()


def test_a_trial_that_kills_its_workers_fails_alone(plant, cluster, tmp_path, toys):
    cluster.add_worker()
    file = write_campaign(tmp_path, "kind: squares\nwords: [exit, 2, 3]")
    run(file, plant, cluster, "--workers", "1")
    rows = trial_rows(plant)
    assert [row["square"] for row in rows] == ["", "4.0", "9.0"]
    assert "Two workers died" in rows[0]["message"]
    assert [run.data.metrics.get("total") for run in nested(plant)] == [13, 13, None]


def test_a_lost_scheduler_is_named(plant, tmp_path, monkeypatch):
    monkeypatch.setattr(campaign_cluster, "CONNECT_SECONDS", 2)
    file = write_campaign(tmp_path, "sources: shop")
    with ExitStack() as stack:
        empty = Cluster(stack, tmp_path)

        def end_the_scheduler(update):
            if update.note == "waiting for a Dask worker":
                empty.scheduler.kill()

        with pytest.raises(ShopwrightError, match="scheduler was lost"):
            campaign_flow(plant, file, empty.address, listener=end_the_scheduler)


def test_what_cannot_start_is_refused(plant, tmp_path, monkeypatch):
    monkeypatch.setattr(campaign_cluster, "CONNECT_SECONDS", 0.2)
    file = write_campaign(tmp_path, "sources: shop\nparameters: {workers: 2}")
    refusal = command("campaign", file, "--plant", plant, "--workers", "1", code=2)
    assert "asks for 2 cores, but --workers allows 1" in refusal.stderr
    with closed_port() as port:
        address = f"tcp://127.0.0.1:{port}"
        refusal = command("campaign", file, "--plant", plant, "--scheduler", address, code=2)
    assert f"No Dask scheduler answers at {address}" in refusal.stderr


@pytest.mark.slow
def test_a_computer_never_gets_more_work_than_it_has_cores():
    one, two, three, other = "tcp://a:1", "tcp://a:2", "tcp://a:3", "tcp://b:1"
    cores = {one: 4, two: 4, three: 4, other: 1}
    assert free_worker(cores, {one: 2}, 2, None) == two
    assert free_worker(cores, {one: 2, two: 2}, 2, None) is None
    assert free_worker(cores, {one: 2, two: 2}, 1, None) == other
    assert free_worker(cores, {one: 2}, 2, limit=3) is None
    assert free_worker({one: 4}, {one: 1}, 1, None) is None
