import csv
import json

import pytest

from tests.apps.cli.commands import shopwright, summary_of, write_tables

BOOK = {
    "orders": "order,product,quantity,optional,full_until,zero_at\n"
    "good,A,1,yes,60,90\npoor,B,1,yes,60,90",
    "routings": "product,machine,minutes_each,value,kw\nA,M,60,100,1\nB,M,30,40,1",
    "tariff": "start,price\n0,0.3\n120,\n180,-\n240,0.2",
}
ASK = ("--objectives", "makespan,energy", "--iterations", 100)


def table(out):
    return list(csv.DictReader((out / "front.csv").read_text().splitlines()))


def test_each_row_has_a_plan_that_check_passes_with_those_figures(tmp_path, out):
    tables = write_tables(tmp_path / "book", BOOK)
    ran = shopwright("front", tables, "--objectives", "value,makespan", "--out", out)
    assert [list(row.values()) for row in table(out)] == [
        ["p1", "100", "60"],
        ["p2", "40", "30"],
        ["p3", "0", "0"],
    ]
    for row in table(out):
        plan = out / "plans" / f"{row['plan']}.csv"
        measures = summary_of("check", tables, plan, "--objective", "value,makespan")["measures"]
        assert [measures[n] for n in ("value", "makespan")] == [
            int(row["value"]),
            int(row["makespan"]),
        ]
    assert "poor, value forgone 40.00" in ran.stdout
    assert "from 120 min to 240 min (2 h)" in ran.stdout
    assert json.loads((out / "summary.json").read_text())["unpriced"] == [[120, 240]]


def test_a_new_front_replaces_the_plans_of_the_last_and_nothing_else(tables, out):
    shopwright("front", tables, *ASK, "--points", 4, "--out", out)
    (out / "plans" / "mine.csv").write_text("kept")
    shopwright("front", tables, *ASK, "--points", 2, "--out", out)
    assert {path.name for path in (out / "plans").iterdir()} == {"mine.csv", "p1.csv", "p2.csv"}
    assert [(row["makespan"], row["energy"]) for row in table(out)] == [
        ("50", "150"),
        ("100", "100"),
    ]


def test_plan_yaml_asks_for_the_front_and_flags_go_over_it(tables):
    asked = "front: {points: 2, pick: energy}\nobjective: makespan,energy\niterations: 100\n"
    (tables / "plan.yaml").write_text(asked)
    assert summary_of("front", tables)["picked"] == "p2"
    assert summary_of("front", tables, "--limit", "makespan=50")["picked"] == "p1"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--objectives", "energy"], "two or three"),
        (["--limit", "27h"], "makespan=27h"),
        (["--limit", "makespan=soon"], "not a length of time"),
        (["--report"], "needs a folder"),
    ],
)
def test_a_slip_is_named(tables, flags, message):
    ran = shopwright("front", tables, *flags)
    assert ran.exit_code == 2 and message in ran.stderr
