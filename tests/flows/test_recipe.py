import json

from pytest import approx

from tests.flows import plants
from tests.solvers.recipes.models import BELT


def run(tmp_path, *flags):
    plant, model = plants.make_plant(tmp_path / "plant"), tmp_path / "belt.toml"
    model.write_text(BELT + "[sweep]\nlength = [12, 600]\n")
    plants.command("recipe", model, "--plant", plant, *flags)
    return plant


def test_each_method_is_a_stage_with_its_indicators(tmp_path):
    plant = run(tmp_path, "--iterations", "1", "--set", "length=6")
    folder = plant / "recipes" / "latest"
    assert json.loads((folder / "front.json").read_text())[0]["time"] == 2
    assert len(json.loads((folder / "fronts" / "single.json").read_text())) == 2
    assert (folder / "inputs.dvc").is_file() and (folder / "model.toml").is_file()
    runs = {each.info.run_name: each.data for each in plants.tracked(plant, flow="recipe")}
    assert runs[folder.resolve().name].params["set.length"] == "6.0"
    assert runs["single"].metrics["epsilon"] == approx(1.5, rel=0.02)
    volumes = [runs[m].metrics["hypervolume"] for m in ("single", "search", "search-pso", "auto")]
    assert volumes[0] < volumes[1] <= volumes[2] + 1e-6 and volumes[2] < volumes[3] <= 1


def test_a_sweep_is_a_campaign_tracked_in_batches(tmp_path):
    plant = run(tmp_path, "--sweep", "--workers", "1")
    assert (plant / "campaigns" / "latest" / "trials.csv").read_text().count(",stalls,") == 3
    _, batch = sorted(plants.tracked(plant, flow="campaign"), key=lambda r: r.info.start_time)
    assert batch.data.metrics["trials"] == 6
