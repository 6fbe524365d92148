"""The small inputs of `tests/faults` that were misread in silence, or stopped for no reason."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from shopwright import BadInput, read, solve
from shopwright.model import Budget, Downtime
from shopwright.model.totals import Totals, totals
from shopwright.model.work import open_jobs
from shopwright.solvers.lines import knapsack
from shopwright.solvers.lines.problem import Lines
from shopwright.tables import read_settings
from shopwright.tasks import stages
from tests.apps.cli.commands import shopwright, summary_of, write_tables

FAULTS = Path(__file__).parents[2] / "faults"
QUICK = ("--method", "edd")


def mended(name, folder, file, old, new):
    folder = shutil.copytree(FAULTS / name, folder / name)
    (folder / file).write_text((folder / file).read_text().replace(old, new))
    return folder


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("routing-typo-drops-step", "'gear' (orders.csv, row 2) and 'Gear' (routings.csv, row 3)"),
        ("machine-typo-loses-calendar", "'saw' (routings.csv, row 2) and 'Saw' (machines.csv"),
        ("log-typo-phantom-machine", "machine 'Press' is read as 'press', in 1 of its rows"),
        ("order-column-in-routings", "'order' looks like the order to which a row belongs"),
        ("unread-limit", "'batch_size' looks like the size of a batch"),
        ("two-operations-one-step", "step 2 of 'seat' has the operations 'paint', 'sew'"),
        ("master-zero", "takes no time: 'cup-2' on 'P1'"),
    ],
)
def test_the_warning_is_in_the_terminal_and_the_summary(name, words):
    ran = shopwright("solve", FAULTS / name, *QUICK, "--json")
    first = json.loads(ran.stdout)["notes"][0]
    assert first["warning"] and words in first["text"]
    assert ran.stderr.count(f"Warning: {first['text']}") == 1


def test_and_in_the_report_and_the_check(out):
    source = FAULTS / "unread-limit"
    solved = shopwright("solve", source, *QUICK, "--out", out, "--report")
    assert "Open work: 1 order, 1 operation, 900 pieces." in solved.stdout
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "looks like the size of a batch" in page and "Read the 1 warning under Data" in page
    assert "'batch_size' looks like" in shopwright("check", source, out / "plan.csv").stderr


def test_a_runs_model_keeps_the_notes_on_its_data(tmp_path):
    source, run = FAULTS / "machine-typo-loses-calendar", tmp_path / "run"
    run.mkdir()
    stages.ingest(source, read_settings(source), None, tmp_path / "ingested")
    stages.build(tmp_path / "ingested", tmp_path / "nothing", read_settings(source), run)
    assert read(run / "model").notes == read(source).notes != ()


@pytest.mark.parametrize(
    ("name", "file", "old", "new", "minutes"),
    [
        ("routing-typo-drops-step", "routings.csv", "Gear", "gear", 70),
        ("machine-typo-loses-calendar", "machines.csv", "Saw", "saw", 1860),
        ("master-conflict", "master.csv", "9", "2", 20),
        ("order-column-in-routings", "routings.csv", "order,", "for_order,", 610),
    ],
)
def test_once_mended_it_plans_without_a_note(tmp_path, name, file, old, new, minutes):
    summary = summary_of("solve", mended(name, tmp_path, file, old, new), *QUICK)
    assert (summary["measures"]["makespan"], summary["notes"]) == (minutes, [])


def test_a_misspelt_machine_of_a_log_gets_no_work():
    assert list(read(FAULTS / "log-typo-phantom-machine").units) == ["press"]


def test_master_data_that_disagrees_with_itself_is_refused():
    with pytest.raises(BadInput, match=r"row 3, column minutes_each: .* 9.* and 2.* row 2"):
        read(FAULTS / "master-conflict")


def test_a_step_of_no_minutes_stays_in_the_route():
    plan = solve(read(FAULTS / "master-zero-step"), method="edd").plan
    assert sorted((lot.step, lot.start, lot.end) for lot in plan) == [
        (10, 0, 5),
        (20, 5, 5),
        (30, 5, 10),
    ]


@pytest.mark.parametrize(
    ("name", "column", "figures"),
    [("setup-rows-dropped", "minutes_fixed", [30] * 4), ("operator-column", "minutes_each", [2])],
)
def test_what_is_learned(out, name, column, figures):
    assert shopwright("learn", FAULTS / name, "--out", out).exit_code == 0
    header, *rows = (line.split(",") for line in (out / "routings.csv").read_text().splitlines())
    assert [float(row[header.index(column)]) for row in rows] == figures


@pytest.mark.parametrize(("name", "order", "years"), [("190", 2, 190), ("30", 1, 30)])
def test_work_past_the_longest_plan_is_refused_by_name(name, order, years):
    ran = shopwright("solve", FAULTS / f"past-{name}-years")
    assert ran.exit_code == 2
    assert f"With order {order} the plan would take over {years} years" in ran.stderr


@pytest.mark.parametrize(
    ("name", "pieces", "years"), [("190", 110_000_000, 190), ("30", 4_000_000, 30)]
)
def test_also_where_only_a_plan_shows_it(tmp_path, name, pieces, years):
    folder = mended(f"past-{name}-years", tmp_path, "orders.csv", str(pieces), str(pieces // 2))
    write_tables(folder, {"routings": "product,step,machine,minutes_each\na,1,M,1\na,2,N,1"})
    if years == 30:
        write_tables(folder, {"machines": "machine,calendar\nM,c\nN,c"})
    with pytest.raises(BadInput, match=f"over {years} years"):
        solve(read(folder), method="edd")


def test_a_weighted_count_is_labelled_and_the_plain_count_given():
    ran = shopwright("solve", FAULTS / "weighted-late-count", *QUICK)
    [line] = [line for line in ran.stdout.splitlines() if "orders late" in line]
    assert line.split() == ["orders", "late", "5,", "weighted", "1", "order", "late"]
    assert "penalty" not in ran.stdout
    assert (
        summary_of("solve", FAULTS / "weighted-late-count", *QUICK)["measures"]["late_orders"] == 5
    )


def test_like_machines_are_named_once_for_their_row(monkeypatch):
    plant = read(FAULTS / "count-10000-quadratic")
    [row], calls = plant.machines, []
    units = type(row).units.fget
    monkeypatch.setattr(type(row), "units", property(lambda r: calls.append(r) or units(r)))
    assert totals(plant).hours == {"M": pytest.approx(5 / 60)}
    assert len(calls) < 10  # And not once for each of the 10,000.


def test_machines_that_no_plan_needs_stay_out_of_the_programs():
    plant = read(FAULTS / "count-10000-quadratic")
    plant = replace(plant, downtime=(Downtime(0, 60, "M#2"),))
    assert len(Lines(plant, open_jobs(plant)).machines) == 6
    assert solve(plant, iterations=10).measures["makespan"] == 1


def test_the_knapsack_finishes_at_once_when_its_time_is_spent(monkeypatch):
    plant = read(FAULTS / "knapsack-ignores-seconds")
    lines = Lines(plant, open_jobs(plant))
    monkeypatch.delattr(knapsack._Sacks, "update_urgency")
    loading = knapsack.pack(lines, knapsack.horizon(lines), Budget(seconds=0))
    assert loading.pieces.tolist() == [32] * 2000


def test_totals_count_what_is_left_and_share_it_among_alternatives(tmp_path):
    tables = {
        "orders": "order,product,quantity,done\no1,A,100,40\no2,A,30,0\no3,A,5,5",
        "routings": "product,step,machine,minutes_each,minutes_fixed\n"
        "A,1,saw,2,30\nA,2,old,4,0\nA,2,new,2,0",
        "progress": "order,step,done\no1,1,100",
    }
    hours = {"old": 3.0, "saw": 1.5, "new": 1.5}
    assert totals(read(write_tables(tmp_path, tables))) == Totals(2, 3, 90, hours)
