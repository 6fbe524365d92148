"""`audit` and `diff`."""

import hashlib
import json
import shutil

from mlflow import MlflowClient

from shopwright.model import BadInput
from shopwright.tasks import repeating, stages
from shopwright.tasks.record import Record
from tests.flows.plants import (
    EXPORT,
    ORDERS,
    ROUTINGS,
    audit,
    command,
    latest,
    record,
    run,
    write,
)


def faults(plant):
    return "\n".join(audit(plant, code=1)["faults"])


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.chmod(0o644)
    path.write_text(text.replace(old, new))


def test_a_timed_run_is_verified_after_the_plant_has_moved_and_lost_its_data(plant, tmp_path):
    moved = plant.rename(tmp_path / "elsewhere")
    shutil.rmtree(moved / "data")
    shutil.rmtree(moved / "params")
    (latest(moved) / "model" / ".DS_Store").write_text("The Finder has looked in.")
    said = command("audit", latest(moved)).stdout
    assert "passes" in said and "was timed" in said and "MLflow holds the same" in said


def test_a_run_with_iterations_is_solved_again_from_the_same_warm_start(plant):
    write(plant, "data/routings.csv", ROUTINGS + "bolt,M2,1.5,4\n")
    folder = run(plant, "--iterations", "20", "--seed", "3")
    assert json.loads((folder / "search.json").read_text())["warm_start"]
    assert audit(plant)["solved_again"]


def test_a_valid_plan_that_the_search_does_not_give_is_found_out_by_solving_again(plant):
    folder = run(plant, "--iterations", "20")
    shutil.rmtree(plant / "mlruns")
    edit(folder / "plan.csv", "A/1/1", "renamed")
    forged = Record.read(folder)
    forged.files["plan.csv"] = hashlib.sha256((folder / "plan.csv").read_bytes()).hexdigest()
    forged.sealed().write(folder)
    assert faults(plant) == "Solved again with the same iterations, plan.csv differs."


def test_other_code_need_not_repeat_a_run_but_still_finds_a_forgery(plant, monkeypatch):
    def stricter(*_):
        raise BadInput("'tool' is not a column of routings.")

    folder, optimise = run(plant, "--iterations", "20"), stages.optimise

    def searches_otherwise(*given):
        optimise(*given)
        edit(given[4] / "plan.csv", "A/1/1", "renamed")

    monkeypatch.setattr(stages, "ingest", stricter)
    monkeypatch.setattr(stages, "optimise", searches_otherwise)
    assert "cannot be rebuilt" in faults(plant)

    with monkeypatch.context() as elsewhere:
        elsewhere.setattr(repeating, "system_name", lambda: "another")
        assert "This system reads or learns otherwise" in " ".join(audit(plant)["notes"])

    monkeypatch.setattr(repeating, "code_version", lambda: "a later one")
    found = audit(plant)
    notes = " ".join(found["notes"])
    assert "'tool' is not a column" in notes and "searches otherwise" in notes
    assert not found["solved_again"] and "byte for byte" not in " ".join(found["verified"])

    shutil.rmtree(plant / "mlruns")
    edit(routings := folder / "model" / "routings.csv", "M2,2", "M2,1")
    forged = Record.read(folder)
    forged.files["model/routings.csv"] = hashlib.sha256(routings.read_bytes()).hexdigest()
    forged.measures["makespan"] = 90
    forged.sealed().write(folder)
    assert faults(plant).splitlines() == [
        "DVC holds another model/routings.csv.",
        "makespan is 90.0 in record.json, but the plan's is 120.0.",
    ]


def test_edits_to_the_plan_and_the_model_are_named(plant):
    edit(latest(plant) / "plan.csv", ",100,", ",99,")
    edit(latest(plant) / "model" / "orders.csv", ",100", ",99")
    (latest(plant) / "model" / "downtime.csv").write_text("start,end\n")
    (latest(plant) / "report.html").unlink()
    found = faults(plant)
    assert "plan.csv was edited" in found and "plan.csv breaks a rule" in found
    assert "model/orders.csv was edited" in found and "model/downtime.csv was added" in found
    assert "report.html is missing" in found


def test_an_edit_to_the_stored_data_is_named_and_the_next_run_stores_it_anew(plant):
    md5 = hashlib.md5(ORDERS.encode()).hexdigest()
    stored = plant / ".dvc" / "cache" / "files" / "md5" / md5[:2] / md5[2:]
    edit(stored, "100", "999")
    stored.chmod(0o444)
    assert f"{EXPORT} was edited" in faults(plant)
    run(plant)
    assert audit(plant)["ok"]


def test_an_edit_to_the_record_is_named_even_if_it_is_sealed_again(plant):
    edit(latest(plant) / "record.json", '"seed": 0', '"seed": 7')
    assert "record.json was edited" in faults(plant)
    Record.read(latest(plant)).sealed().write(latest(plant))
    found = faults(plant)
    assert "seed is 7 in record.json, but 0 in MLflow" in found and "the inputs give 0" in found
    (latest(plant) / "record.json").write_text("{")
    assert "record.json is damaged" in faults(plant)


def test_an_edit_in_mlflow_is_named(plant):
    client = MlflowClient(f"sqlite:///{plant}/mlruns/mlflow.db")
    client.log_metric(record(latest(plant))["mlflow_run"], "makespan", 90)
    assert "makespan is 120.0 in record.json, but 90.0 in MLflow" in faults(plant)


def test_diff_names_orders_rates_parameters_and_lots(plant):
    write(plant, EXPORT, ORDERS.replace("D,nut,10", "E,nut,5").replace("B,nut,40", "B,nut,45"))
    write(plant, "data/routings.csv", ROUTINGS.replace("M2,2", "M2,3").replace("M1", "M3"))
    run(plant, "--seed", "4")
    found = json.loads(command("diff", "previous", "latest", "--plant", plant, "--json").stdout)
    assert found["parameters"] == [{"parameter": "seed", "before": 0, "after": 4}]
    orders = {row["order"]: (row["change"], row["after"]) for row in found["orders"]}
    assert orders == {"B": ("changed", 45), "D": ("removed", None), "E": ("added", None)}
    assert ["M2", "minutes_each", 2, 3] in [
        [row[key] for key in ("machine", "column", "before", "after")] for row in found["rates"]
    ]
    lots = {row["order"]: (row["change"], row["machine after"]) for row in found["lots"]}
    assert lots["A"] == lots["C"] == ("moved", "M3")
    said = command("diff", "latest", "latest", "--plant", plant).stdout
    assert "Orders: the same" in said and "Lots: the same" in said
    assert "minutes_each" in command("diff", "previous", "latest", "--plant", plant).stdout


def test_an_unknown_run_is_refused_with_those_that_exist(plant):
    assert latest(plant).name in command("audit", "1999", "--plant", plant, code=2).stderr
