"""`cell --plant`."""

import json
import re

from tests.flows.plants import command, make_plant, record, tracked
from tests.solvers.cells.models import EXAMPLES, content, save


def cell(plant, model, *words):
    return json.loads(command("cell", model, *words, "--plant", plant, "--json").stdout)


def test_mps_runs_in_stages_and_reuses_its_part_sets(tmp_path):
    plant, factory = make_plant(tmp_path / "plant"), EXAMPLES / "small_factory.json"
    ran = command("cell", factory, "P=5", "--method", "mps", "--plant", plant)
    assert re.search("synthesise.*decompose.*optimise.*concatenate", ran.stderr, re.DOTALL)
    folder = (plant / "cells" / "latest").resolve()
    first = json.loads((folder / "summary.json").read_text())
    assert first["measures"] == record(folder)["measures"] == {"makespan": 55}
    assert {"commands.csv", "report.html", "model.json", "inputs.dvc"} < set(
        record(folder)["files"]
    )
    runs = {run.info.run_name: run.data.metrics for run in tracked(plant, flow="cell")}
    makespans = {name: metrics["makespan"] for name, metrics in runs.items()}
    assert makespans == {folder.name: 55, "P=4": 45, "P=1": 15}
    assert first["evaluations"] > 0 == cell(plant, factory, "P=8", "--method", "mps")["evaluations"]


def test_a_large_model_is_tracked_too(tmp_path):
    model = content("small_factory")
    model["description"] = "A long story. " * 50_000
    summary = cell(make_plant(tmp_path / "plant"), save(tmp_path, model), "--no-report")
    assert summary["supervisor"]["states"] == 6
