"""The steps of an audit. Each adds to the findings what it has verified, or what is wrong."""

import json
from collections.abc import Iterator, Mapping
from contextlib import closing, suppress
from math import isclose
from pathlib import Path
from typing import Any

from prefect import task

from shopwright.evaluate import check
from shopwright.intake.reading import read
from shopwright.model import BadInput, ShopwrightError
from shopwright.tables import read_plan
from shopwright.tasks import mlruns, replan_stages, stages
from shopwright.tasks.hashing import code_version, file_hashes
from shopwright.tasks.job import version_tag
from shopwright.tasks.record import RECORD, Record
from shopwright.tasks.tracking import as_text
from shopwright.tasks.versions import Store, Unrestorable

AUDIT_FORMAT = 1
MOST_FAULTS = 10
"""Of one kind."""


class Audit:
    """The run under audit, a scratch folder, and the findings so far."""

    def __init__(self, plant: Path, run: Path, scratch: Path) -> None:
        self.plant, self.run, self.scratch = plant, run, scratch
        self.verified: list[str] = []
        self.notes: list[str] = []
        self.faults: list[str] = []
        self.solved_again = False

    def find(self, faults: list[str], otherwise: str) -> bool:
        """Notes the faults of one step, or what holds if there are none."""
        self.faults += faults[:MOST_FAULTS]
        if len(faults) > MOST_FAULTS:
            self.faults.append(f"There are {len(faults) - MOST_FAULTS:,} more faults of that kind.")
        if not faults:
            self.verified.append(otherwise)
        return not faults

    def summary(self) -> dict[str, Any]:
        found = {name: getattr(self, name) for name in ("faults", "verified", "notes")}
        head = {"format": AUDIT_FORMAT, "run": self.run.name, "ok": not self.faults}
        return head | found | {"solved_again": self.solved_again}


def open_record(audit: Audit) -> Record | None:
    try:
        record = Record.read(audit.run)
    except BadInput as error:
        audit.faults.append(str(error))
        return None
    if record.code != code_version():
        audit.notes.append(
            f"The run was made by shopwright {record.code}, and this is {code_version()}. "
            "Only the version that made a run must rebuild its model and repeat its search."
        )
    return record


@task(persist_result=False)
def verify_files(audit: Audit, record: Record) -> None:
    """Holds the record to its seal, and the run's files to the record."""
    faults = []
    if record.sealed().seal != record.seal:
        faults.append(f"{RECORD} was edited: its content does not match its seal.")
    if record.run != audit.run.name:
        faults.append(f"{RECORD} is that of another run, {record.run}.")
    present = file_hashes(audit.run)
    present = {n: h for n, h in present.items() if n in record.files or n.startswith("model/")}
    faults += [f"{name} {how}." for name, how in _differences(record.files, present)]
    audit.find(faults, f"The record and the run's {len(record.files)} files are as issued.")


def _differences(was: Mapping[str, str], now: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    for name in sorted(was.keys() | now.keys()):
        if was.get(name) != now.get(name):
            yield (
                name,
                "is missing" if name not in now else "was edited" if name in was else "was added",
            )


def model_differences(record: Record, folder: Path) -> list[str]:
    """The files in which the folder's `model/` is not the one that was issued."""
    issued = {n: h for n, h in record.files.items() if n.startswith("model/")}
    found = {f"model/{name}": h for name, h in file_hashes(folder / stages.MODEL).items()}
    return [name for name, _ in _differences(issued, found)]


@task(persist_result=False)
def verify_tracking(audit: Audit, record: Record) -> None:
    """Holds the record and MLflow's copy of it to each other."""
    kept = _tracked_data(audit.plant, record)
    if kept is None:
        audit.notes.append("MLflow has no copy of this run within reach, so none was compared.")
        return
    ours = {version_tag(name): version for name, version in record.data.items()}
    ours |= {"code_version": record.code, "seal": record.seal}
    pairs: list[tuple[Mapping[str, object], Mapping[str, object]]] = [
        (ours, kept.tags),
        (as_text(record.parameters), kept.params),
        (record.measures, kept.metrics),
    ]
    faults = [
        f"{name} is {value} in {RECORD}, but {theirs[name]} in MLflow."
        for given, theirs in pairs
        for name, value in given.items()
        if name in theirs and theirs[name] != value
    ]
    if "seal" not in kept.tags:
        audit.notes.append("MLflow has only a part of this run. That part was compared.")
    audit.find(faults, "MLflow holds the same parameters, versions and measures.")


def _tracked_data(plant: Path, record: Record) -> Any:
    """From the server, or else from the plant's own store."""

    def own() -> Any:
        return mlruns.plant_client(plant) if mlruns.database(plant).exists() else None

    for store in (mlruns.server_client, own):
        # A damaged store, or a server that refuses, has errors of many kinds.
        with suppress(Exception):
            if (client := store()) and (found := _tracked_run(client, record)):
                return found.data
    return None


def _tracked_run(client: Any, record: Record) -> Any:
    """Looks for the run by its name too, so that an edited id hides nothing."""
    if experiment := client.get_experiment_by_name(f"shopwright-{record.flow}"):
        for column, value in (("run_id", record.mlflow_run), ("run_name", record.run)):
            if value and value.replace("-", "").isalnum():
                wanted = f"attributes.{column} = '{value}'"
                if found := client.search_runs([experiment.experiment_id], wanted):
                    return found[0]
    return None


@task(persist_result=False)
def restore(audit: Audit, record: Record) -> bool:
    """Restores the inputs and the model from DVC into the scratch folder."""
    faults = []
    with closing(Store(audit.plant)) as store:
        for name in ("inputs", "model"):
            try:
                store.restore(record.data.get(name, "none"), audit.scratch / name)
            except Unrestorable as error:
                faults.append(f"The {name} cannot be restored: {error}.")
    if audit.find(faults, f"The inputs were restored from DVC: {record.data.get('inputs')}."):
        other = [f"DVC holds another {name}." for name in model_differences(record, audit.scratch)]
        audit.find(other, "DVC holds the model that was issued.")
    return not faults


@task(persist_result=False)
def recheck(audit: Audit, record: Record, model: Path) -> bool:
    """Holds the record and the summary to the plan's measures. Tells whether the plan is valid."""
    try:
        plant = read(model)
        if replan_stages.OLD_PLAN in record.files:
            verdict = replan_stages.verdict(plant, audit.run, record.parameters.get("now", 0.0))
        else:
            verdict = check(plant, read_plan(audit.run / stages.PLAN, plant))
    except ShopwrightError as error:
        audit.faults.append(f"{stages.PLAN} cannot be checked. {error}")
        return False
    faults = [f"{stages.PLAN} breaks a rule. {fault}" for fault in verdict.faults]
    for file, stated in ((RECORD, record.measures), (stages.SUMMARY, _summarised(audit.run))):
        faults += [
            f"{name} is {stated[name]} in {file}, but the plan's is {value}."
            for name, value in verdict.measures.items()
            if name in stated and not isclose(stated[name], value, rel_tol=1e-9, abs_tol=1e-9)
        ]
    audit.find(faults, "The plan passes the checker, with the recorded measures.")
    return verdict.ok


def _summarised(run: Path) -> dict[str, float]:
    """Nothing if the summary is damaged, which `verify_files` has told."""
    try:
        measures = json.loads((run / stages.SUMMARY).read_bytes())["measures"]
        return {name: float(value) for name, value in measures.items()}
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        return {}
