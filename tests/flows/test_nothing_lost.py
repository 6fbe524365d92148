"""Kill -9, a full disk, and two runs at once, each by doing it."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from multiprocessing import Pipe

import psutil
import pytest

from shopwright.flows.launch import Request, run_plan
from shopwright.model import BadInput
from shopwright.tasks.hashing import file_hashes
from shopwright.tasks.server import prefect_server
from tests.flows import mishaps, servers
from tests.flows.plants import (
    EXPORT,
    ORDERS,
    assert_whole,
    audit,
    command,
    latest,
    make_plant,
    record,
    run,
    set_up,
    tracked,
    write,
)
from tests.patience import wait_for

MOMENTS = [
    ("os.rename", ".dvc/cache"),  # A file of the snapshot is written, but not in its place.
    ("open", "ingested.json"),  # A stage has written a part of its folder.
    ("open", "search.json"),
    ("open", "report.html"),
    ("os.rename", "plans/.incoming', '"),  # The run is whole, but not yet under its name.
    ("os.rename", "plans/.next"),  # The run is issued, but `latest` is not yet moved.
    ("shutil.copyfile", "mlruns/artifacts"),  # `latest` is moved, but MLflow has not heard.
]


def assert_tidy(plant):
    assert [each.name for each in (plant / "plans").glob(".*")] == []
    assert list((plant / ".shopwright" / "drafts").glob("*/")) == []
    assert "RUNNING" not in [kept.info.status for kept in tracked(plant)]


def test_after_kill_9_at_any_moment_latest_is_whole_and_the_next_run_works(plant):
    first = latest(plant)
    issued = file_hashes(first)
    write(plant, EXPORT, ORDERS + "E,bolt,30\n")
    for moment in MOMENTS:
        assert mishaps.exit_code(mishaps.killed, plant, *moment) == -signal.SIGKILL, moment
        assert (latest(plant) == first) == (moment != MOMENTS[-1])
        for folder in (plant / "plans").glob("[!.]*"):
            assert_whole(folder)
    assert audit(plant)["ok"]
    assert record(run(plant))["measures"]["makespan"] == 150
    assert audit(plant)["ok"]
    assert file_hashes(first) == issued
    assert [kept.info.status for kept in tracked(plant)].count("FAILED") == len(MOMENTS)
    assert_tidy(plant)


def test_kill_9_while_mlflow_s_database_is_made_leaves_none_half_made(tmp_path):
    plant = make_plant(tmp_path)
    assert mishaps.exit_code(mishaps.killed, plant, "open", "add_step") == -signal.SIGKILL
    assert_whole(run(plant))
    assert [kept.info.status for kept in tracked(plant)] == ["FINISHED"]


def test_kill_9_leaves_no_prefect_server_and_none_of_its_files(tmp_path):
    script = "from shopwright.tasks.server import _own_server as s\nwith s(False): print(); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with servers.started([sys.executable, "-u", "-c", script], env=environment, **pipes) as parent:
        parent.stdout.readline()
        [server] = psutil.Process(parent.pid).children()
        assert list(tmp_path.iterdir())
        parent.kill()
        wait_for(lambda: servers.ended(server))
    assert list(tmp_path.iterdir()) == []


def test_sigterm_fails_the_run_and_tells_the_webhook(plant):
    first = latest(plant)
    with servers.webhook() as (address, messages):
        set_up(plant, webhook=address)
        assert mishaps.exit_code(mishaps.terminated, plant) == 128 + signal.SIGTERM
    assert [message["latest"] for message in messages] == [first.name]
    assert tracked(plant)[0].info.status == "FAILED"
    assert_tidy(plant)


def test_of_two_runs_at_once_the_second_waits_and_both_are_issued(plant):
    (one, to_one), (two, to_two) = Pipe(), Pipe()
    first = mishaps.start(mishaps.held, plant, "report", to_one)
    assert one.poll(240)
    second = mishaps.start(mishaps.held, plant, "waiting", to_two)
    assert two.poll(240)
    for pipe in (two, one):
        pipe.send("go on")
    for process in (first, second):
        process.join()
        assert process.exitcode == 0
    _, earlier, later = sorted((plant / "plans").glob("2*"))
    assert (latest(plant), record(later)["previous"]) == (later, earlier.name)
    assert_whole(earlier)
    assert_whole(later)
    assert_tidy(plant)


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=64m", "tmpfs", disk]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("a tmpfs may not be mounted here; the test with a size limit stands in")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def test_a_full_disk_stops_the_run_with_the_cause_and_the_plan_stays(original, small_disk):
    plant = shutil.copytree(original, small_disk / "plant", symlinks=True)
    first, ballast = latest(plant), small_disk / "ballast"
    write(plant, EXPORT, ORDERS + "E,bolt,30\n")
    for room in (0, 30_000, 1_500_000):
        ballast.write_bytes(bytes(shutil.disk_usage(small_disk).free - room))
        [said] = command("run", plant, "--json", code=2).stderr.splitlines()
        assert "disk is full" in said
        assert latest(plant) == first
        ballast.unlink()
    assert_whole(first)
    assert record(run(plant))["measures"]["makespan"] == 150
    assert audit(plant)["ok"]
    assert_tidy(plant)


def test_a_limit_on_file_size_stops_the_run_with_the_cause_and_the_plan_stays(plant):
    first, (ours, theirs) = latest(plant), Pipe()
    limit = (first / "report.html").stat().st_size // 2
    assert mishaps.exit_code(mishaps.cramped, plant, limit, theirs) == 2
    assert "no room to write" in ours.recv()
    assert latest(plant) == first
    assert_whole(run(plant))
    assert_tidy(plant)


def test_a_disk_that_fills_under_mlflow_gives_no_traceback(original, small_disk, capfd):
    plant = shutil.copytree(original, small_disk / "plant", symlinks=True)

    def fill(update):
        if update.note == "snapshot":
            (small_disk / "ballast").write_bytes(bytes(shutil.disk_usage(small_disk).free))

    with pytest.raises(BadInput, match="disk is full"):
        run_plan(Request(plant), fill)
    assert capfd.readouterr().err == ""
    (small_disk / "ballast").unlink()
    run(plant)
    assert [kept.info.status for kept in tracked(plant)] == ["FINISHED", "FAILED", "FINISHED"]


def test_a_full_disk_for_temporary_files_is_named(small_disk, monkeypatch):
    (small_disk / "ballast").write_bytes(bytes(shutil.disk_usage(small_disk).free))
    monkeypatch.setattr(tempfile, "tempdir", str(small_disk))
    monkeypatch.setenv("PREFECT_API_URL", "")
    with pytest.raises(BadInput, match=r"disk is full.*TMPDIR"), prefect_server():
        pass
