"""PostgreSQL, an MLflow server, a DVC remote, and DVC's own commands."""

import contextlib
import json
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from pathlib import Path

import psycopg
import pytest

from shopwright.flows.launch import Request, run_plan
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
from tests.patience import wait_for

PASSWORD = "k7-wrench-q9"


def test_rows_from_postgresql_are_retried_for_snapshotted_and_audited_without_it(
    plant, monkeypatch
):
    monkeypatch.setenv("MES_PASSWORD", PASSWORD)
    set_up(plant, guards={"retry_seconds": [0]})
    with servers.postgres(PASSWORD) as (port, control):
        url = f"postgresql://planner:${{MES_PASSWORD}}@127.0.0.1:{port}/postgres"
        with psycopg.connect(url.replace("${MES_PASSWORD}", PASSWORD)) as database:
            database.execute('CREATE TABLE book ("order" text, product text, quantity int)')
            database.execute("INSERT INTO book VALUES ('A', 'bolt', 70), ('B', 'nut', 45)")
        sources = {"orders": {"url": url, "query": "SELECT * FROM book"}}
        write(plant, "params/sources.yaml", json.dumps(sources))
        control("stop")
        notes = []

        def restart(update):
            notes.append(update.note or "")
            if "trying again" in notes[-1]:
                control("start")

        result, _ = run_plan(Request(plant), restart)
    monkeypatch.delenv("MES_PASSWORD")
    assert result.measures["makespan"] == 90
    assert audit(plant)["ok"]
    assert PASSWORD not in "".join(notes)
    assert not any(PASSWORD.encode() in f.read_bytes() for f in plant.rglob("*") if f.is_file())


def test_a_tracking_server_gets_the_run_and_its_loss_midway_costs_no_plan(
    plant, tmp_path, monkeypatch, caplog
):
    from mlflow.artifacts import download_artifacts

    port, database = servers.free_port(), shutil.copy(plant / "mlruns" / "mlflow.db", tmp_path)
    uri = f"http://127.0.0.1:{port}"
    serve = [sys.executable, "-m", "mlflow", "server", "--workers", "1", "--port", str(port)]
    serve += ["--host", "127.0.0.1", "--backend-store-uri", f"sqlite:///{database}"]
    with contextlib.closing(sqlite3.connect(database)) as seeded, seeded:
        seeded.execute("UPDATE experiments SET name = 'old ' || name")  # Only its schema is wanted.
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    environment = os.environ | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    with servers.started(serve, cwd=tmp_path, env=environment, **quiet) as server:
        wait_for(lambda: servers.listens(port))
        monkeypatch.setenv("MLFLOW_TRACKING_URI", uri)
        folder = run(plant)
        [kept] = tracked(plant, uri)
        assert (kept.info.status, kept.data.metrics["makespan"]) == ("FINISHED", 120)
        copy = download_artifacts(run_id=kept.info.run_id, dst_path=str(tmp_path / "copy"))
        assert file_hashes(Path(copy)) == file_hashes(folder)
        assert any("MLflow holds the same" in line for line in audit(plant)["verified"])

        def cut_off(update):
            if update.note == "evaluate":
                os.killpg(server.pid, signal.SIGKILL)

        assert_whole(run_plan(Request(plant), cut_off)[1])
    assert "MLflow failed" in caplog.text


def test_with_an_unreachable_tracking_server_the_run_is_kept_in_the_plant(plant, monkeypatch):
    with servers.closed_port() as port:
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://127.0.0.1:{port}")
        assert "does not answer" in command("run", plant, "--json").stderr
    assert_whole(latest(plant))
    assert [kept.info.status for kept in tracked(plant)] == ["FINISHED", "FINISHED"]


def dvc(plant, *words):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "DVC_SITE_CACHE_DIR": str(plant.parent / "site")}
    call = [sys.executable, "-m", "dvc", *map(str, words)]
    done = subprocess.run(call, cwd=plant, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_a_fresh_copy_is_audited_from_the_remote(plant, tmp_path):
    """The first run is older than the remote, and goes by `dvc push`. The second sends itself."""
    first = latest(plant).name
    dvc(plant, "remote", "add", "-d", "store", tmp_path / "remote")
    dvc(plant, "push")
    write(plant, EXPORT, ORDERS + "E,bolt,30\n")
    run(plant)
    fresh = tmp_path / "fresh"
    shutil.copytree(plant / "plans", fresh / "plans", symlinks=True)
    assert "no remote has it" in audit(fresh, code=1)["faults"][0]
    shutil.copy(plant / ".dvc" / "config", fresh / ".dvc")
    assert audit(fresh, first)["ok"] and audit(fresh)["ok"]


def test_a_remote_that_fails_costs_no_plan(plant, caplog):
    with (plant / ".dvc" / "config").open("a") as config:
        config.write(f"    remote = lost\n['remote \"lost\"']\n    url = {plant / EXPORT}/below\n")
    assert_whole(run(plant))
    assert "dvc push" in caplog.text


@pytest.mark.slow
def test_dvc_repro_makes_the_same_plan_and_leaves_an_outer_git_history_alone(original, tmp_path):
    subprocess.run(["git", "init", "-q", tmp_path], check=True)
    history = file_hashes(tmp_path / ".git")
    plant = tmp_path / "plant"
    command("init", plant)
    for part in ("params", "data"):
        shutil.copytree(original / part, plant / part, dirs_exist_ok=True)
    dvc(plant, "repro")
    summary = json.loads((plant / "stages" / "evaluate" / "summary.json").read_text())
    assert summary["measures"] == record(latest(original))["measures"]
    assert file_hashes(plant / "stages/learn/model") == file_hashes(latest(original) / "model")
    assert (plant / "stages" / "report" / "report.html").exists()
    assert "up to date" in dvc(plant, "repro")
    assert file_hashes(tmp_path / ".git") == history
