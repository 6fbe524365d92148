"""Long work, each piece in a process of its own, behind a bounded queue."""

import pickle
import subprocess
import sys
from asyncio import sleep
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from math import isfinite
from secrets import token_hex
from threading import Event, Lock
from time import monotonic
from typing import Any, Generic, Literal, TypeVar

from pydantic import BaseModel

from shopwright.apps.web import job_process
from shopwright.apps.web.errors import Busy, Failure, Missing, failure_of
from shopwright.apps.web.redaction import redact_secrets
from shopwright.model import ShopwrightError, Update, system

MOST_RUNNING, MOST_WAITING, MOST_REMEMBERED = 2, 6, 50
LOOK_SECONDS = 0.02

Outcome = TypeVar("Outcome")


class JobState(BaseModel, Generic[Outcome]):
    id: str
    kind: str
    state: Literal["waiting", "running", "done", "failed", "stopped"] = "waiting"
    """A search that is stopped once it has a plan is `done`, with that plan."""
    note: str = "waiting for another job"
    objective: float | None = None
    """Of the best plan so far."""
    bound: float | None = None
    seconds: float = 0.0
    result: Outcome | None = None
    failure: Failure | None = None


@dataclass(eq=False)
class BackgroundJob:
    state: JobState
    began: float = field(default_factory=monotonic)
    process: subprocess.Popen[bytes] | None = None
    listens: bool = False
    """Its process has come far enough to take a request to stop."""
    stopping: bool = False
    ended: Event = field(default_factory=Event)

    def note(self, **news: Any) -> None:
        self.state = self.state.model_copy(update=news)

    def hear(self, update: Update) -> None:
        self.listens = True
        figures = {"objective": update.objective, "bound": update.bound}
        self.note(**{name: x for name, x in figures.items() if x is not None and isfinite(x)})
        if update.note:
            self.note(note=redact_secrets(update.note))

    def end(self, **news: Any) -> None:
        self.note(seconds=monotonic() - self.began, **news)
        self.ended.set()

    def now(self) -> JobState:
        running = {} if self.ended.is_set() else {"seconds": monotonic() - self.began}
        return self.state.model_copy(update=running)


class Jobs:
    def __init__(self, running: int = MOST_RUNNING, waiting: int = MOST_WAITING) -> None:
        self._room = running + waiting
        self._turns = ThreadPoolExecutor(running, "job")
        self._jobs: dict[str, BackgroundJob] = {}
        self._lock = Lock()

    def submit(
        self,
        kind: str,
        work: Callable[..., Any],
        *arguments: Any,
        then: Callable[[Any], Any] = lambda outcome: outcome,
    ) -> JobState:
        """`then` gets the outcome of `work`, in the server, and gives the job's result."""
        job = BackgroundJob(JobState(id=token_hex(8), kind=kind))
        with self._lock:
            ended = [name for name, each in self._jobs.items() if each.ended.is_set()]
            if len(self._jobs) - len(ended) >= self._room:
                raise Busy(f"{self._room} jobs are running or waiting. Stop one, or try later.")
            for name in ended[:-MOST_REMEMBERED]:
                del self._jobs[name]
            self._jobs[job.state.id] = job
        self._turns.submit(self._run, job, (work, arguments), then)
        return job.now()

    def all(self) -> list[JobState]:
        return [job.now() for job in list(self._jobs.values())]

    async def state(self, name: str, wait: float = 0.0) -> JobState:
        """Waits for the job's end, for at most so many seconds, and holds no thread meanwhile."""
        job, until = self._find(name), monotonic() + wait
        while not job.ended.is_set() and monotonic() < until:
            await sleep(LOOK_SECONDS)
        return job.now()

    def stop(self, name: str) -> JobState:
        job = self._find(name)
        with self._lock:
            if not job.stopping and not job.ended.is_set():
                job.stopping = True
                if job.process and job.listens:
                    _send(job.process, job_process.STOP)
                elif job.process:
                    job.process.kill()
                else:
                    job.end(state="stopped")
        return job.now()

    def close(self) -> None:
        """Ends all jobs. What they have issued is whole, and the rest is dropped."""
        with self._lock:
            for job in self._jobs.values():
                job.stopping = True
                if job.process:
                    system.kill_group(job.process.pid)
        self._turns.shutdown(cancel_futures=True)

    def _find(self, name: str) -> BackgroundJob:
        if job := self._jobs.get(name):
            return job
        raise Missing(f"There is no job {name!r}. Jobs are forgotten when the server restarts.")

    def _run(self, job: BackgroundJob, call: tuple, then: Callable[[Any], Any]) -> None:
        try:
            job.end(result=then(self._outcome(job, call)), state="done")
        except job_process.Stopped:
            job.end(state="stopped")
        except Exception as error:
            job.end(state="failed", failure=failure_of(error)[1])

    def _outcome(self, job: BackgroundJob, call: tuple) -> Any:
        with self._lock:
            if job.stopping:
                raise job_process.Stopped
            job.note(state="running", note="starting")
            job.process = process = subprocess.Popen(
                [sys.executable, "-P", "-m", job_process.__name__, str(job_process.NICENESS)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                **system.OWN_GROUP,
            )
        assert process.stdin and process.stdout
        try:
            _send(process, pickle.dumps((sys.path, pickle.dumps(call))))
            with suppress(EOFError, pickle.UnpicklingError):
                while isinstance(word := pickle.load(process.stdout), Update):
                    job.hear(word)
                if isinstance(word, Exception):
                    raise word
                return word
        finally:
            with self._lock:
                job.process, stopped, job.stopping = None, job.stopping, True
            with suppress(OSError):
                process.stdin.close()
            process.stdout.close()
            process.wait()
        if stopped:
            raise job_process.Stopped
        raise ShopwrightError("The job's process died, perhaps for lack of memory. Try again.")


def _send(process: subprocess.Popen[bytes], message: bytes) -> None:
    """That the process has ended shows when its answer is read."""
    assert process.stdin
    with suppress(OSError):
        process.stdin.write(message)
        process.stdin.flush()
