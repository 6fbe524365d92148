import csv
import json
import subprocess
import sys

import pytest
from pytest import approx

from tests.apps.cli.commands import shopwright, summary_of, write_tables
from tests.solvers.recipes.models import BELT, edited

SWEPT = BELT + "[sweep]\nlength = [12, 24, 600]\npause = [0, 1]\n"
"""600 is twice as far as the belt can go."""


@pytest.fixture
def model(tmp_path):
    (tmp_path / "belt.toml").write_text(SWEPT)
    return tmp_path / "belt.toml"


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as table:
        return list(csv.DictReader(table))


def test_the_front_is_written_with_each_parameter_set(model, out):
    sets = ("--set", "length=6", "--set", "pause = 50")
    summary = summary_of("recipe", model, *sets, "--iterations", 1, "--out", out)
    assert json.loads((out / "front.json").read_text()) == [
        {"time": 2, "energy": 18_000, "schedule": [["fast", approx(2)]]},
        {"time": 6, "energy": 6_000, "schedule": [["slow", approx(6)]]},
    ]
    assert summary["measures"] == {"time": 2, "energy": 6_000}
    assert summary == json.loads((out / "summary.json").read_text())


def test_routings_are_in_minutes_and_kw_and_can_be_planned(model, out, tmp_path):
    routing = ("--as-routings", "crate", "belt", "--points", 3)
    assert shopwright("recipe", model, *routing, "--iterations", 1, "--out", out).exit_code == 0
    figures = [(float(r["minutes_each"]), float(r["kw"])) for r in rows_of(out / "routings.csv")]
    assert figures == [approx((4 / 60, 9)), approx((8 / 60, 3), rel=0.05), approx((12 / 60, 1))]
    tables = {"orders": "order,product,quantity\no,crate,300"}
    plant = write_tables(tmp_path / "t", tables | {"routings": (out / "routings.csv").read_text()})
    planned = summary_of("solve", plant, "--objective", "energy", "--iterations", 10)
    assert planned["measures"]["energy"] == approx(1)  # 300 times 12 kJ.


def test_typed_routings_are_never_written_over_but_earlier_recipes_are(model, out):
    words = ("recipe", model, "--method", "single", "--as-routings", "p", "m", "--out", out)
    assert [shopwright(*words).exit_code for _ in range(2)] == [0, 0]
    with (out / "routings.csv").open("a") as table:
        table.write("bolt,lathe,,2,5\n")
    assert shopwright(*words).exit_code == 2
    assert rows_of(out / "routings.csv")[-1]["product"] == "bolt"


def test_a_doubtful_energy_unit_is_asked_for(model, out):
    model.write_text(edited(BELT, ("1000 * v**2", "v**2 / 3600")))
    words = ("recipe", model, "--method", "single", "--as-routings", "p", "m", "--out", out)
    refused = shopwright(*words)
    assert refused.exit_code == 2 and "--energy-unit" in refused.stderr
    assert shopwright(*words, "--energy-unit", "kWh").exit_code == 0
    assert [float(row["kw"]) for row in rows_of(out / "routings.csv")] == approx([9, 1])


@pytest.mark.parametrize(
    ("flags", "code", "words"),
    [
        (["--set", "length=600", "--method", "single"], 3, "as far as x = 300"),
        (["--set", "lenght=6"], 2, "Did you mean 'length'"),
        (["--set", "length=1,5"], 2, "--set length=1,5"),
        (["--set", "length=1", "--set", "length=2"], 2, "two values"),
        (["--method", "pso"], 2, "search-pso"),
        (["--sweep"], 2, "--out"),
        (["--points", "3"], 2, "--as-routings"),
    ],
)
def test_failures_have_their_codes(model, flags, code, words):
    ran = shopwright("recipe", model, *flags)
    assert (ran.exit_code, words in ran.stderr) == (code, True), ran.stderr


def test_a_plain_run_loads_no_tracking(model, out):
    command = [sys.executable, "-X", "importtime", "-m", "shopwright", "recipe", model]
    ran = subprocess.run([*command, "--method", "single", "--out", out], capture_output=True)
    loaded = {line.split(b"|")[-1].strip() for line in ran.stderr.splitlines()}
    assert ran.returncode == 0 and b"numba" in loaded
    assert not loaded & {b"prefect", b"dvc", b"mlflow"}


def test_a_sweep_reports_stalls_and_resumes(model, out):
    words = ("recipe", model, "--sweep", "--workers", 1, "--out", out)
    summary = summary_of(*words)
    counts = [summary[name] for name in ("configurations", "stalled", "trials", "ran", "failed")]
    assert counts == [6, 2, 18, 18, 0]
    assert summary["cautions"] == []  # No method gains by what stalls for all.
    trials = {(row["configuration"], row["method"]): row for row in rows_of(out / "trials.csv")}
    assert trials["length=600 pause=0", "search"]["status"] == "stalls"
    assert float(trials["length=24 pause=0", "single"]["least_time"]) == 8
    # The ends are furthest from the middle, 8 s and 24 kJ, which each misses by half.
    assert float(trials["length=12 pause=0", "single"]["epsilon"]) == approx(1.5, rel=0.02)
    page = (out / "report.html").read_text()
    assert "Epsilon by parameter" in page and "as far as x = 300" in page
    assert summary_of(*words)["ran"] == 0
    assert summary_of(*words, "--set", "pause=1")["trials"] == 9
