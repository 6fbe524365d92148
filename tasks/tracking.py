"""A run in MLflow. No failure of MLflow gets out of this module: it never costs a plan."""

from __future__ import annotations

import json
import logging
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from errno import ENOSPC
from functools import partial
from math import isfinite
from pathlib import Path
from shutil import rmtree
from time import time

from mlflow import MlflowClient
from mlflow.entities import Metric, Param, RunTag
from mlflow.exceptions import MlflowException

from shopwright.tasks import mlruns
from shopwright.tasks.layout import STATE
from shopwright.tasks.locks import claim

CAUSE = "cause"
"""The tag that says why a run failed."""
LONGEST_VALUE = 5000
ENDING = "ending.json"
"""In the mark of a run that could not tell MLflow how it ended."""
KILLED = ("FAILED", "The run was killed, or lost MLflow, before it could say how it ended.")

NO_RECORD = (
    "MLflow failed (%s), so it has at most a part of this run. That costs no plan, and an "
    "issued run's record.json holds the whole record."
)
NO_FILES = (
    "MLflow's artefact store did not take this run's files (%s). They are whole in the plant. "
    "Check the store's library, credentials and limit on size."
)

log = logging.getLogger(__name__)


@dataclass
class Tracked:
    """Without a client, which is how it carries on once MLflow is lost, it logs nothing."""

    client: MlflowClient | None = None
    experiment: str = ""
    id: str = ""
    warned: set[str] = field(default_factory=set)
    """Shared with nested runs, so that a campaign says each thing once."""

    def log(
        self,
        *,
        parameters: Mapping[str, object] | None = None,
        metrics: Mapping[str, float] | None = None,
        tags: Mapping[str, object] | None = None,
    ) -> None:
        """Logs all three in one batch."""
        now = int(time() * 1000)
        finite = {_allowed(name): v for name, v in (metrics or {}).items() if isfinite(v)}
        figures = [Metric(name, float(value), now, 0) for name, value in finite.items()]
        given = [Param(*pair) for pair in as_text(parameters or {}).items()]
        labels = [RunTag(*pair) for pair in as_text(tags or {}).items()]
        self._send(lambda client: client.log_batch(self.id, figures, given, labels))

    def curve(self, name: str, points: Iterable[tuple[float, float]]) -> None:
        """Logs pairs of seconds and value as one metric, whose step is the millisecond."""
        now = int(time() * 1000)
        series = [Metric(name, value, now, round(seconds * 1000)) for seconds, value in points]
        self._send(lambda client: client.log_batch(self.id, series))

    def artefacts(self, folder: Path) -> None:
        """Their store is often another service than the one that keeps the runs."""
        if not self._send(lambda client: client.log_artifacts(self.id, str(folder)), NO_FILES):
            self.log(tags={"artefacts": "failed"})

    @contextmanager
    def child(self, name: str) -> Iterator[Tracked]:
        """A nested run, which fails if the block does."""
        child = replace(self, id="")
        child._send(lambda client: child._begin(client, name, {"mlflow.parentRunId": self.id}))
        with child._ending():
            yield child
        self.client = child.client

    def _begin(self, client: MlflowClient, name: str, tags: dict[str, str]) -> None:
        self.id = client.create_run(self.experiment, tags=tags, run_name=name).info.run_id

    @contextmanager
    def _ending(self, mark: Path | None = None) -> Iterator[None]:
        """The mark stays until MLflow has heard how the run ended, and meanwhile holds that."""
        ending: tuple[str, str | None] = ("FINISHED", None)
        try:
            yield
        except BaseException as error:
            ending = ("FAILED", cause_of(error))
            raise
        finally:
            warning = NO_RECORD if ending[1] is None else None  # A failure speaks for itself.
            heard = self._send(lambda client: _end(client, self.id, *ending), warning)
            if mark and heard:
                rmtree(mark, ignore_errors=True)
            elif mark:
                with suppress(OSError):
                    (mark / ENDING).write_text(json.dumps(ending), "utf-8", newline="\n")

    def _send(
        self, call: Callable[[MlflowClient], object], warning: str | None = NO_RECORD
    ) -> bool:
        """Whether the call went through. A refusal costs no later call, while MLflow answers."""
        if self.client is None:
            return False
        try:
            call(self.client)
        except Exception as error:
            try:
                self.client.get_experiment(self.experiment)
            except Exception:
                self.client, warning = None, warning and NO_RECORD
            if warning and warning not in self.warned:
                self.warned.add(warning)
                log.warning(warning, _kind_of(error))
            return False
        return True


@contextmanager
def tracked_run(plant: Path, experiment: str, name: str) -> Iterator[Tracked]:
    """A run that fails if the block does. One that is killed is marked failed by the next."""
    run, mark = Tracked(), None
    with ExitStack() as stack:
        try:
            shared = _begun_on_server(plant, experiment, name)
            run = shared or _begun(mlruns.plant_client(plant), plant, experiment, name)
            mark = plant / STATE / "running" / ("server" if shared else "plant") / run.id
            assert run.client is not None
            stack.enter_context(claim(mark, partial(_close_abandoned, run.client)))
        except Exception as error:
            log.warning(NO_RECORD, _kind_of(error))
        with run._ending(mark):
            yield run


def _begun_on_server(plant: Path, experiment: str, name: str) -> Tracked | None:
    try:
        server = mlruns.server_client()
        return _begun(server, plant, experiment, name) if server else None
    except Exception as error:
        log.warning(
            "The MLflow server named by MLFLOW_TRACKING_URI refuses a run in the experiment %s "
            "(%s). The plant's own mlruns/ is used in its place.",
            experiment,
            _kind_of(error),
        )
        return None


def _begun(client: MlflowClient, plant: Path, experiment: str, name: str) -> Tracked:
    run = Tracked(client, mlruns.experiment(client, experiment, plant))
    run._begin(client, name, {"plant": plant.name})
    return run


def _end(client: MlflowClient, run: str, status: str, cause: str | None) -> None:
    if cause:
        with suppress(MlflowException):
            client.set_tag(run, CAUSE, cause[:LONGEST_VALUE])
    client.set_terminated(run, status)


def _close_abandoned(client: MlflowClient, mark: Path) -> None:
    """Ends an earlier run as its mark says, or else as killed."""
    try:
        ending = json.loads((mark / ENDING).read_bytes())
    except (OSError, ValueError):
        ending = KILLED
    with suppress(MlflowException):  # The run may have been deleted.
        run = client.get_run(mark.name)
        nested = f"tags.`mlflow.parentRunId` = '{mark.name}' AND attributes.status = 'RUNNING'"
        for each in client.search_runs([run.info.experiment_id], nested):
            _end(client, each.info.run_id, *KILLED)
        if run.info.status == "RUNNING":
            _end(client, mark.name, *ending)
    rmtree(mark, ignore_errors=True)


def _allowed(name: str) -> str:
    """A metric's name, which may be a user's, with only the characters that MLflow takes."""
    return re.sub(r"[^\w\-. :/]", "_", name)


def as_text(values: Mapping[str, object]) -> dict[str, str]:
    """Values as MLflow keeps them. Those that are unset are left out."""
    return {key: str(value)[:LONGEST_VALUE] for key, value in values.items() if value is not None}


def cause_of(error: BaseException) -> str:
    if not isinstance(error, Exception):
        return "The run was interrupted."
    return str(error) or type(error).__name__


def _kind_of(error: Exception) -> str:
    """An error's text is not shown, since it may quote an address with its password."""
    if "disk is full" in str(error) or os.strerror(ENOSPC) in str(error):
        return "the disk is full"
    if isinstance(error, ModuleNotFoundError) and error.name:
        return f"{error.name} is not installed"
    if status := getattr(getattr(error, "response", None), "status_code", None):
        return f"HTTP {status}"
    return str(getattr(error, "error_code", type(error).__name__))
