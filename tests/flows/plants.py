"""A plant small enough to plan by hand, and ways to run it and to look at what a run left.

M1 makes only bolts and M2 only nuts, at 1 and 2 minutes each. So 100 + 20 bolts take 120 minutes,
40 + 10 nuts take 100, and the least makespan is 120.
"""

import json
import os
import time
from pathlib import Path

from typer.testing import CliRunner

from shopwright import evaluate
from shopwright.apps.cli import app
from shopwright.intake.reading import read
from shopwright.tables import read_plan
from shopwright.tasks.hashing import file_hashes

ORDERS = "order,product,quantity\nA,bolt,100\nB,nut,40\nC,bolt,20\nD,nut,10\n"
ROUTINGS = "product,machine,minutes_each,kw\nbolt,M1,1,6\nnut,M2,2,3\n"
SETTINGS = {
    "start": "2026-01-05T06:00",
    "zone": "Europe/Berlin",
    "objective": "makespan",
    "seconds": 1,
    "guards": {"retry_seconds": []},
}
EXPORT = "data/raw/orders.csv"


def write(plant, name, text, hours_old=0.01):
    """Writes a file as if some time ago, so that no run waits for it to settle."""
    path = plant / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    then = time.time() - hours_old * 3600
    os.utime(path, (then, then))


def set_up(plant, **settings):
    write(plant, "params/plan.yaml", json.dumps(SETTINGS | settings))


def make_plant(plant):
    set_up(plant)
    write(plant, "params/sources.yaml", f"orders:\n  files: {EXPORT}\n")
    write(plant, EXPORT, ORDERS)
    write(plant, "data/routings.csv", ROUTINGS)
    return plant


def command(*words, code=0):
    result = CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def run(plant, *flags):
    """Runs the plant, and gives the folder that was issued."""
    command("run", plant, *flags)
    return latest(plant)


def audit(plant, which="latest", code=0):
    return json.loads(command("audit", which, "--plant", plant, "--json", code=code).stdout)


def latest(plant):
    return (plant / "plans" / "latest").resolve()


def record(folder):
    return json.loads((folder / "record.json").read_text())


def tracked(plant, uri=None, flow="plan"):
    """The plant's runs in MLflow, the newest first."""
    from mlflow import MlflowClient

    client = MlflowClient(uri or f"sqlite:///{plant}/mlruns/mlflow.db")
    return client.search_runs([client.get_experiment_by_name(f"shopwright-{flow}").experiment_id])


def assert_whole(folder: Path):
    """The folder has every file that its record lists, unchanged, and a plan that is valid."""
    files = file_hashes(folder)
    del files["record.json"]
    assert files == record(folder)["files"]
    assert {"plan.csv", "plan.xlsx", "summary.json", "report.html", "rejected.csv"} <= set(files)
    model = read(folder / "model")
    assert evaluate.check(model, read_plan(folder / "plan.csv", model)).ok
