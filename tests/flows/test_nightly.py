"""`schedule`."""

import os
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import psutil
import pytest
from prefect.runtime import flow_run

from shopwright.flows.nightly import next_nights, nightly_flow, overtaken
from tests import patience
from tests.flows import servers
from tests.flows.plants import EXPORT, assert_whole, command, latest, record, write
from tests.patience import wait_for

NIGHTLY = "0 2 * * *"


@pytest.mark.slow
def test_a_scheduled_run_fires_and_sigterm_stops_all_that_was_started(plant):
    first, began = latest(plant), datetime.now(UTC)
    environment = os.environ | {"PREFECT_API_URL": ""}
    serve = [sys.executable, "-m", "shopwright", "schedule", "--cron", "* * * * *"]
    with servers.started(serve, cwd=plant, env=environment, stderr=subprocess.PIPE) as process:
        for line in process.stderr:
            if b"Issued" in line or b"failed" in line:
                break
        assert "running already" in command("schedule", "--plant", plant, code=2).stderr
        children = psutil.Process(process.pid).children(recursive=True)
        assert any("server_process" in " ".join(child.cmdline()) for child in children)
        process.terminate()
        assert process.wait(patience.SECONDS) == 0
        wait_for(lambda: all(map(servers.ended, children)))
    night = record(latest(plant))
    assert_whole(latest(plant))
    assert night["previous"] == first.name
    assert datetime.fromisoformat(night["parameters"]["start"]) > began


def test_only_the_last_of_several_missed_nights_is_run():
    """Berlin's 02:00 is 01:00 UTC in winter."""
    nights = [datetime(2026, 1, day, 1, tzinfo=UTC) for day in (5, 6, 7)]
    now = datetime(2026, 1, 7, 1, 30, tzinfo=UTC)
    assert [overtaken(due, now, NIGHTLY, "Europe/Berlin") for due in nights] == [True, True, False]


def test_the_nights_announced_are_those_on_which_prefect_fires():
    """Odd days or weekdays: Friday the 2nd, Saturday the 3rd and Monday the 5th."""
    thursday, cron = datetime(2026, 1, 1, 12, tzinfo=UTC), "0 2 */2 * 1-5"
    friday, saturday, _ = nights = next_nights(cron, "UTC", thursday, 3)
    assert [night.day for night in nights] == [2, 3, 5]
    assert overtaken(friday, saturday, cron, "UTC")


def test_a_missed_night_is_skipped_and_a_failed_one_fails_in_prefect_too(plant, monkeypatch):
    first = latest(plant)
    write(plant, EXPORT, (plant / EXPORT).read_text(), hours_old=30)
    state = nightly_flow(str(plant), NIGHTLY, "UTC", return_state=True)
    assert state.is_failed() and "stale" in state.message
    long_ago = datetime.now(UTC) - timedelta(days=3)
    monkeypatch.setattr(flow_run, "get_scheduled_start_time", lambda: long_ago)
    assert nightly_flow(str(plant), NIGHTLY, "UTC", return_state=True).name == "Skipped"
    assert latest(plant) == first


@pytest.mark.parametrize("cron", ["nightly", "0 25 * * *", "0 2 30 2 *", "* * * * * *"])
def test_a_mistaken_schedule_is_refused(original, cron):
    said = command("schedule", "--plant", original, "--cron", cron, code=2).stderr
    assert "is not a schedule" in said
