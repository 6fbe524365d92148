import csv
import json
from pathlib import Path

from tests.apps.cli.commands import shopwright

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "levels"


def test_init_writes_the_checkouts_example_and_its_front_has_instructions(tmp_path):
    plant, out = tmp_path / "plant", tmp_path / "out"
    assert shopwright("init", plant, "--levels").exit_code == 0
    for path in (*plant.glob("params/*.*"), *plant.glob("data/**/*.*")):
        assert path.read_text() == (EXAMPLE / path.relative_to(plant)).read_text()
    ran = shopwright("front", plant, "--iterations", 5000, "--out", out, "--json")
    assert len(json.loads(ran.stdout)["plans"]) > 1
    with (out / "instructions" / "commands.csv").open() as file:
        unloaded = sum(row["event"] == "unload" for row in csv.DictReader(file))
    with (plant / "data" / "orders.csv").open() as file:
        orders = [row for row in csv.DictReader(file) if row["product"] in ("valve", "manifold")]
    assert unloaded == sum(int(row["quantity"]) for row in orders)
