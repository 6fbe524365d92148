import csv
import json

import pytest

from tests.apps.cli.commands import shopwright, summary_of, write_tables

GAMBLE = {
    "orders": "order,product,quantity,due,weight\nA,a,1,19,1\nB,b,1,20,10",
    "routings": "product,machine,minutes_each\na,M,1@0.5 19@0.5\nb,M,10",
}


@pytest.fixture
def gamble(tmp_path):
    return write_tables(tmp_path / "gamble", GAMBLE)


def typed_plan(path, *rows):
    path.write_text("\n".join(["order,machine,quantity,start,end", *rows]), encoding="utf-8")
    return path


def test_a_typed_plan_gives_a_summary_and_each_orders_chance(gamble, tmp_path, out):
    plan = typed_plan(tmp_path / "plan.csv", "A,M,1,0,10", "B,M,1,10,20")
    ran = shopwright("simulate", gamble, plan, "--samples", 2000, "--out", out)
    assert "B: 50% on time, P90 29 min" in ran.stdout
    summary = json.loads((out / "summary.json").read_text())
    assert summary["mean"]["penalty"] == 405
    assert summary["interval"]["penalty"] == pytest.approx([387.2, 422.8], abs=0.1)
    assert summary["quantiles"]["makespan"]["p90"] == 29
    with (out / "orders.csv").open() as file:
        rows = [
            (r["order"], r["on_time"], r["p50_end"], r["p90_end"]) for r in csv.DictReader(file)
        ]
    assert rows == [("A", "1", "1", "19"), ("B", "0.5", "11", "29")]


def test_typed_orders_are_never_written_over_but_earlier_chances_are(gamble, tmp_path, out):
    words = ("simulate", gamble, typed_plan(tmp_path / "plan.csv", "A,M,1,0,10", "B,M,1,10,20"))
    assert shopwright(*words, "--out", gamble).exit_code == 2
    assert (gamble / "orders.csv").read_text() == GAMBLE["orders"] + "\n"
    assert [shopwright(*words, "--out", out).exit_code for _ in range(2)] == [0, 0]


def test_two_plans_are_compared_sample_by_sample(gamble, tmp_path):
    risky = typed_plan(tmp_path / "risky.csv", "A,M,1,0,10", "B,M,1,10,20")
    safe = typed_plan(tmp_path / "safe.csv", "B,M,1,0,10", "A,M,1,10,20")
    difference = summary_of("simulate", gamble, safe, "--against", risky)["difference"]
    assert difference["mean"]["penalty"] == -355
    assert difference["interval"]["makespan"] == [0, 0]


def test_stale_times_are_a_warning_and_a_missing_order_an_error(gamble, tmp_path):
    overlap = typed_plan(tmp_path / "overlap.csv", "B,M,1,0,10", "A,M,1,5,15")
    ran = shopwright("simulate", gamble, overlap, "--json")
    assert json.loads(ran.stdout)["mean"]["penalty"] == 50
    assert "only the order of its lots counts" in ran.stderr
    ran = shopwright("simulate", gamble, typed_plan(tmp_path / "half.csv", "B,M,1,0,10"))
    assert ran.exit_code == 2
    assert "Order A" in ran.stderr


def test_solve_reports_the_expectation_that_simulate_finds(gamble, out):
    ran = shopwright("solve", gamble, "--objective", "penalty", "--iterations", 50, "--out", out)
    assert "expected 50 +/- 0.98" in ran.stdout
    assert json.loads((out / "summary.json").read_text())["expected"] == 50
    assert summary_of("simulate", gamble, out / "plan.csv")["mean"]["penalty"] == 50


def test_hedge_comes_from_the_flag_or_from_plan_yaml(tmp_path):
    routings = "product,machine,minutes_each,spread\na,M,10,0.5\nb,M,10,0.5"
    varied = write_tables(tmp_path / "varied", GAMBLE | {"routings": routings})
    solve = ("solve", varied, "--iterations", 50)
    assert "expected" not in summary_of(*solve)
    assert "expected" in summary_of(*solve, "--hedge")
    (varied / "plan.yaml").write_text("hedge: true")
    assert "expected" in summary_of(*solve)
    assert "expected" not in summary_of(*solve, "--no-hedge")


def test_a_plans_summary_stays_whole_beside_the_simulations(gamble, out):
    shopwright("solve", gamble, "--method", "edd", "--out", out)
    solved = json.loads((out / "summary.json").read_text())
    for samples in (10, 20):
        shopwright("simulate", gamble, out / "plan.csv", "--samples", samples, "--out", out)
    both = json.loads((out / "summary.json").read_text())
    assert (both["plan"], both["measures"], both["samples"]) == (solved, solved["measures"], 20)
    (out / "summary.json").write_text("mine")
    assert shopwright("simulate", gamble, out / "plan.csv", "--out", out).exit_code == 2
    assert (out / "summary.json").read_text() == "mine"
