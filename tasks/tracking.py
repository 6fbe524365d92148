"""A run in MLflow. No failure of MLflow gets out of this module: it never costs a plan."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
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

log = logging.getLogger(__name__)


@dataclass
class Tracked:
    """Without a client, which is how it carries on once MLflow has failed, it logs nothing."""

    client: MlflowClient | None = None
    experiment: str = ""
    id: str = ""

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
        self._send(lambda client: client.log_artifacts(self.id, str(folder)))

    @contextmanager
    def child(self, name: str) -> Iterator[Tracked]:
        """A nested run, which fails if the block does."""
        child = Tracked(self.client, self.experiment)
        child._begin(name, {"mlflow.parentRunId": self.id})
        with child._ending():
            yield child
        self.client = child.client

    def _begin(self, name: str, tags: dict[str, str]) -> None:
        def create(client: MlflowClient) -> None:
            self.id = client.create_run(self.experiment, tags=tags, run_name=name).info.run_id

        self._send(create)

    @contextmanager
    def _ending(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            self.log(tags={CAUSE: cause_of(error)})
            self._send(lambda client: client.set_terminated(self.id, "FAILED"))
            raise
        self._send(lambda client: client.set_terminated(self.id, "FINISHED"))

    def _send(self, call: Callable[[MlflowClient], object]) -> None:
        if self.client is not None:
            try:
                call(self.client)
            except Exception as error:
                self.client = None
                _warn(error)


@contextmanager
def tracked_run(plant: Path, experiment: str, name: str) -> Iterator[Tracked]:
    """A run that fails if the block does. One that is killed is marked failed by the next."""
    run = Tracked()
    with ExitStack() as stack:
        try:
            server = mlruns.server_client()
            client = server or mlruns.plant_client(plant)
            run = Tracked(client, mlruns.experiment(client, experiment, plant))
            run._begin(name, {"plant": plant.name})
            if run.id:
                mark = plant / STATE / "running" / ("server" if server else "plant") / run.id
                stack.enter_context(_marked(run, client, mark))
        except Exception as error:
            _warn(error)
        with run._ending():
            yield run


@contextmanager
def _marked(run: Tracked, client: MlflowClient, mark: Path) -> Iterator[None]:
    """Keeps a mark on disk until MLflow has heard how the run ended."""
    with claim(mark, lambda other: _close_abandoned(client, other)):
        try:
            yield
        finally:
            if run.client is not None:
                rmtree(mark, ignore_errors=True)


def _close_abandoned(client: MlflowClient, mark: Path) -> None:
    with suppress(MlflowException):  # The run may have been deleted.
        run = client.get_run(mark.name)
        nested = f"tags.`mlflow.parentRunId` = '{mark.name}' AND attributes.status = 'RUNNING'"
        for each in [*client.search_runs([run.info.experiment_id], nested), run]:
            if each.info.status == "RUNNING":
                cause = "The run was killed, or lost MLflow, before it could say how it ended."
                client.set_tag(each.info.run_id, CAUSE, cause)
                client.set_terminated(each.info.run_id, "FAILED")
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


def _warn(error: Exception) -> None:
    log.warning(
        "MLflow failed (%s), so it has at most a part of this run. The run goes on, and its "
        "record.json holds the whole record.",
        getattr(error, "error_code", type(error).__name__),
    )
