"""Opens MLflow: the server that `MLFLOW_TRACKING_URI` names, or the plant's own `mlruns/`."""

import logging
import os
import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from urllib.parse import quote

from mlflow import MlflowClient
from mlflow.exceptions import MlflowException

from shopwright.model import system
from shopwright.tasks.layout import STATE
from shopwright.tasks.locks import turn

log = logging.getLogger(__name__)


def server_client() -> MlflowClient | None:
    """None if no server is named. If it does not answer, None with a warning."""
    uri = os.environ.get("MLFLOW_TRACKING_URI")
    if not uri:
        return None
    try:
        client = MlflowClient(uri)
        client.search_experiments(max_results=1)
    except Exception:  # The error is not shown: it may quote the address with its password.
        log.warning(
            "The MLflow server named by MLFLOW_TRACKING_URI does not answer. "
            "The plant's own mlruns/ is used in its place."
        )
        return None
    return client


def database(plant: Path) -> Path:
    return plant / "mlruns" / "mlflow.db"


def plant_client(plant: Path) -> MlflowClient:
    """The plant's own store, made if there is none, and mended if the plant has moved."""
    with turn(plant / STATE / "mlruns.lock"):
        if not database(plant).exists():
            _create(database(plant))
        _follow_move(database(plant))
    return MlflowClient(_uri(database(plant)))


def open_early(plant: Path) -> None:
    """MLflow keeps a store open for later clients. Any failure is left for those to tell."""
    if not os.environ.get("MLFLOW_TRACKING_URI"):
        with suppress(Exception):
            plant_client(plant).search_experiments(max_results=1)


def experiment(client: MlflowClient, name: str, plant: Path) -> str:
    """The id of the experiment, which is made, or taken out of the bin, if need be."""
    found = client.get_experiment_by_name(name)
    if found is None:
        own = client.tracking_uri == _uri(database(plant))
        try:
            return client.create_experiment(name, _artefacts(database(plant)) if own else None)
        except MlflowException:
            if (found := client.get_experiment_by_name(name)) is None:  # Else another run made it.
                raise
    if found.lifecycle_stage == "deleted":
        client.restore_experiment(found.experiment_id)
    return str(found.experiment_id)


def _uri(path: Path) -> str:
    return f"sqlite:///{quote(path.as_posix())}"


def _artefacts(path: Path) -> str:
    return (path.parent / "artifacts").as_uri()


def _create(path: Path) -> None:
    """Builds the database aside, since MLflow cannot open one whose making was cut short."""
    from mlflow.store.db.utils import _initialize_tables
    from sqlalchemy import create_engine, event

    aside = path.parent / ".new"
    shutil.rmtree(aside, ignore_errors=True)
    aside.mkdir(parents=True)
    engine = create_engine(_uri(aside / path.name))
    # One flush at the end does for the hundreds that its migrations would wait for.
    event.listen(engine, "connect", lambda raw, _: raw.execute("PRAGMA synchronous = OFF"))
    try:
        _initialize_tables(engine)
        engine.dispose()
        system.flush(aside / path.name)
        (aside / path.name).rename(path)
    finally:
        shutil.rmtree(aside, ignore_errors=True)


def _follow_move(path: Path) -> None:
    """MLflow keeps absolute paths to artefacts. This points them at where the plant now is."""
    here = _artefacts(path)
    with closing(sqlite3.connect(path, timeout=30)) as connection, connection:
        places = connection.execute(
            "SELECT DISTINCT artifact_location FROM experiments "
            "WHERE artifact_location LIKE 'file:%/mlruns/artifacts' AND artifact_location != ?",
            [here],
        ).fetchall()
        for (old,) in places:
            for table, column in (("experiments", "artifact_location"), ("runs", "artifact_uri")):
                connection.execute(
                    f"UPDATE {table} SET {column} = :new || substr({column}, length(:old) + 1) "
                    f"WHERE substr({column}, 1, length(:old)) = :old",
                    {"old": old, "new": here},
                )
