"""Fronts in the pipeline. At 1 minute a piece, m bolts on M1 take m minutes and 4 - m/10 kWh."""

import json

import pytest
from mlflow import MlflowClient

from tests.flows.plants import (
    EXPORT,
    assert_whole,
    audit,
    command,
    latest,
    make_plant,
    run,
    set_up,
    tracked,
    write,
)


@pytest.fixture
def plant(tmp_path):
    plant = make_plant(tmp_path / "plant")
    write(plant, EXPORT, "order,product,quantity\nA,bolt,20\n")
    write(
        plant, "data/routings.csv", "product,machine,minutes_each,kw\nbolt,M1,1,6\nbolt,M2,1,12\n"
    )
    asked = {"pick": "energy", "limits": {"makespan": "0.25h"}}
    set_up(plant, objective="makespan,energy", front=asked, seconds=None, iterations=100)
    return plant


def test_a_run_issues_the_pick_with_its_front_and_an_audit_repeats_it(plant):
    folder = run(plant)
    assert_whole(folder)
    measures = json.loads((folder / "summary.json").read_text())["measures"]
    assert (measures["makespan"], measures["energy"]) == pytest.approx((15, 2.5))
    assert (folder / "plan.csv").read_bytes() == (folder / "plans" / "p06.csv").read_bytes()
    assert "11 plans for makespan against energy" in (folder / "report.html").read_text()
    [kept] = tracked(plant)
    volume = 0.1 * sum(range(1, 12))  # Eleven columns, each a minute wide.
    expected = {"hypervolume": volume, "size": 11, "epsilon": 0, "igd_plus": 0}
    expected |= {"spread": 2**0.5 / 10, "reference_makespan": 21, "reference_energy": 3.1}
    assert {name: kept.data.metrics[name] for name in expected} == pytest.approx(expected)
    client = MlflowClient(f"sqlite:///{plant}/mlruns/mlflow.db")
    curve = client.get_metric_history(kept.info.run_id, "hypervolume_over_time")
    assert curve[0].value < curve[-1].value == pytest.approx(volume)
    assert audit(plant)["solved_again"]


def test_a_tracked_front_leaves_the_live_plan_alone(plant):
    flags = ("--objectives", "energy,makespan", "--points", 3, "--json")
    summary = json.loads(command("front", plant, "--plant", plant, *flags).stdout)
    assert len(summary["plans"]) == tracked(plant, flow="front")[0].data.metrics["size"] == 3
    assert (
        (plant / "fronts" / "latest" / "front.csv").read_text().startswith("plan,energy,makespan")
    )
    assert not latest(plant).exists()
