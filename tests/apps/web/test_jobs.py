import asyncio
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from shopwright.apps.web import job_process
from shopwright.apps.web.errors import Busy
from shopwright.apps.web.jobs import Jobs
from tests import patience
from tests.apps.web import toys
from tests.patience import wait_for

SERVER = """
import time
from shopwright.apps.web.jobs import Jobs
from tests.apps.web import toys
jobs = Jobs()
jobs.submit("toy", toys.dawdle)
while not jobs.all()[0].note[0].isdigit(): time.sleep(0.05)
print(jobs.all()[0].note, flush=True)
time.sleep(600)
"""


@pytest.fixture
def jobs():
    jobs = Jobs(running=1, waiting=1)
    yield jobs
    jobs.close()


def state(jobs, job, wait=0):
    with ThreadPoolExecutor(1) as apart:  # Playwright may have this thread's event loop.
        return apart.submit(asyncio.run, jobs.state(job.id, wait)).result()


def is_gone(process):
    try:
        return psutil.Process(int(process)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_the_queue_is_bounded_and_a_stopped_search_gives_its_best(jobs):
    first = jobs.submit("toy", toys.search, then=str.upper)
    second = jobs.submit("toy", toys.search)
    with pytest.raises(Busy):
        jobs.submit("toy", toys.search)
    assert jobs.stop(second.id).state == "stopped"
    wait_for(lambda: state(jobs, first).note == "searching")
    assert (jobs.stop(first.id).objective, state(jobs, first).bound) == (7, None)
    ended = state(jobs, first, patience.SECONDS)
    assert (ended.state, ended.result) == ("done", "THE BEST SO FAR")


def test_a_stop_after_the_search_keeps_its_plan(jobs, tmp_path):
    job = jobs.submit("toy", toys.write_up, tmp_path / "stopped")
    wait_for(lambda: state(jobs, job).note == "report")
    jobs.stop(job.id)
    (tmp_path / "stopped").touch()
    assert state(jobs, job, patience.SECONDS).result == "the plan"


def test_a_stop_in_the_first_moment_counts_in_a_server_that_a_shell_put_in_the_background(jobs):
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        job = jobs.submit("toy", toys.dawdle)
        wait_for(lambda: state(jobs, job).state == "running")
        jobs.stop(job.id)
    finally:
        signal.signal(signal.SIGINT, before)
    assert state(jobs, job, patience.SECONDS).state == "stopped"


def test_a_job_without_a_plan_is_dropped_with_all_that_it_started(jobs):
    job = jobs.submit("toy", toys.dawdle)
    wait_for(lambda: state(jobs, job).note[0].isdigit())
    processes = jobs.stop(job.id).note.split()
    assert state(jobs, job, patience.SECONDS).state == "stopped"
    wait_for(lambda: all(map(is_gone, processes)))


@pytest.mark.parametrize(
    ("work", "error", "words"), [(toys.refuse, "bad_input", "row 3"), (toys.die, "failed", "died")]
)
def test_a_failure_is_told(jobs, work, error, words):
    failure = state(jobs, jobs.submit("toy", work), patience.SECONDS).failure
    assert failure.error == error and words in failure.message


def test_a_job_gives_way_to_the_server(jobs, monkeypatch):
    monkeypatch.setattr(job_process, "NICENESS", 1)
    job = jobs.submit("toy", toys.dawdle)
    wait_for(lambda: state(jobs, job).note[0].isdigit())
    theirs = {psutil.Process(int(each)).nice() for each in state(jobs, job).note.split()}
    assert theirs == {min(psutil.Process().nice() + 1, 19)}


def test_no_job_outlives_a_server_that_is_killed():
    with subprocess.Popen([sys.executable, "-c", SERVER], stdout=subprocess.PIPE) as server:
        processes = server.stdout.readline().split()
        server.kill()
    assert len(processes) == 2
    wait_for(lambda: all(map(is_gone, processes)))
