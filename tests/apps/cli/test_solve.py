import json
import signal
from dataclasses import replace
from html import unescape

import pytest

from shopwright.apps.cli.results import show_result
from shopwright.apps.cli.timing import search_seconds
from shopwright.model import Order, Plant, Routing
from shopwright.report.measures import measures_section
from shopwright.solvers import solve as solving
from tests.apps.cli.commands import LOG, TWO_LINES, shopwright, summary_of, write_tables
from tests.report.sample import result_of
from tests.tables.folders import write


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.fixture
def budgets(monkeypatch):
    """The budget that each run gives its method."""
    seen, run_method = [], solving.run_method

    def spy(plant, method, budget, warm_start):
        seen.append(budget)
        return run_method(plant, method, budget, warm_start)

    monkeypatch.setattr(solving, "run_method", spy)
    return seen


def test_json_prints_the_summary_that_is_written_and_nothing_else(tables, out):
    ran = shopwright("solve", tables, "--out", out, "--json")
    assert ran.output == (out / "summary.json").read_text()
    assert json.loads(ran.output)["measures"]["makespan"] == 50
    assert names_in(out) == ["plan.csv", "summary.json"]


def test_without_a_folder_it_only_prints(tables, monkeypatch):
    monkeypatch.chdir(tables)
    ran = shopwright("solve", ".", "--objective", "energy")
    assert ran.stdout.splitlines()[1].split() == ["energy", "100", "kWh", "bound", "100", "kWh"]
    assert names_in(tables) == ["orders.csv", "routings.csv"]


def test_report_adds_the_page_and_the_workbook_and_a_stale_one_is_pointed_out(tables, out):
    assert shopwright("solve", tables, "--out", out, "--report").exit_code == 0
    assert names_in(out) == ["plan.csv", "plan.xlsx", "report.html", "summary.json"]
    assert "Rows by source" in (out / "report.html").read_text("utf-8")
    assert "report.html is of an earlier plan" in shopwright("solve", tables, "--out", out).stderr


def test_a_report_shows_what_was_learned_and_changes_no_plan(tmp_path, out):
    source = write_tables(tmp_path / "log", LOG | {"orders": "order,product,quantity\no1,B,10"})
    plain = summary_of("solve", source)["measures"]
    assert summary_of("solve", source, "--out", out, "--report")["measures"] == plain
    assert plain["makespan"] == 20
    html = (out / "report.html").read_text("utf-8")
    assert "What was learned" in html
    assert "Rejected rows" in html


def test_flags_outrank_plan_yaml(tables, budgets):
    (tables / "plan.yaml").write_text("objective: energy\nmethod: lp\nseed: 4\nseconds: 0.5\n")
    own = summary_of("solve", tables)
    assert (own["method"], own["measures"]["energy"]) == ("lp", 100)
    assert summary_of("solve", tables, "--within", "1h", "--seed", 0)["measures"]["energy"] == 140
    summary_of("solve", tables, "--iterations", 5)
    assert [(b.seed, b.seconds) for b in budgets] == [(4, 0.5), (0, 0.5), (4, float("inf"))]


def test_a_plan_with_a_start_has_dates_in_its_zone(tables, out):
    summary_of("solve", tables, "--out", out, "--start", "2026-01-05T06:00", "--zone", "Asia/Tokyo")
    assert "2026-01-05T06:50:00+09:00" in (out / "plan.csv").read_text("utf-8")


def test_a_benchmark_file_is_solved_and_checked(tmp_path, out):
    shop = tmp_path / "two.txt"
    shop.write_text("2 2\n0 3 1 2\n1 4 0 1\n")
    summary_of("solve", shop, "--format", "jsp", "--objective", "makespan", "--out", out)
    assert (
        summary_of("check", shop, out / "plan.csv", "--format", "jsp")["measures"]["makespan"] == 6
    )


def test_a_warm_start_is_never_made_worse(tables, out):
    summary_of("solve", tables, "--out", out, "--objective", "energy", "--within", 60)
    again = ["solve", tables, "--objective", "energy", "--within", 60, "--method", "knapsack"]
    assert summary_of(*again, "--from", out / "plan.csv")["measures"]["energy"] == 140


def test_a_warm_start_that_breaks_a_rule_is_only_a_hint(tables, out):
    summary_of("solve", tables, "--out", out, "--objective", "energy")
    ran = shopwright("solve", tables, "--within", 60, "--from", out / "plan.csv")
    assert ran.exit_code == 0
    assert "only a hint" in ran.stderr


def test_ctrl_c_hands_over_the_best_plan_so_far(tables, out, monkeypatch):
    method = solving.method_named("lp")

    def interrupted(plant, budget, start):
        found = method(plant, budget, start)
        signal.raise_signal(signal.SIGINT)
        assert budget.spent
        return found

    monkeypatch.setattr(solving, "method_named", lambda _: interrupted)
    assert summary_of("solve", tables, "--out", out, "--seconds", 600)["measures"]["makespan"] == 50
    assert names_in(out) == ["plan.csv", "summary.json"]


def test_a_failure_leaves_the_last_plan(tables, out):
    summary_of("solve", tables, "--out", out)
    before = (out / "plan.csv").read_bytes()
    ran = shopwright("solve", tables, "--out", out, "--within", 10)
    assert (ran.exit_code, ran.stdout) == (3, "")
    assert (out / "plan.csv").read_bytes() == before


def test_an_issued_run_is_never_written_over(tables, out):
    write_tables(out, {"plan": "as issued"})
    (out / "record.json").write_text("{}")
    ran = shopwright("solve", tables, "--out", out)
    assert (ran.exit_code, (out / "plan.csv").read_text()) == (2, "as issued\n")
    assert "issued run" in ran.stderr


def test_a_folder_that_cannot_be_made_is_refused_before_the_search(tables, budgets):
    ran = shopwright("solve", tables, "--out", tables / "orders.csv" / "plans")
    assert (ran.exit_code, budgets) == (2, [])
    assert "cannot be written" in ran.stderr


@pytest.mark.parametrize(
    ("args", "named"),
    [
        (["--seconds", "nan"], "--seconds"),
        (["--seconds", "0"], "--seconds"),
        (["--workers", "0"], "--workers"),
        (["--method", "magic"], "magic"),
        (["--objective", "speed"], "speed"),
        (["--within", "soon"], "soon"),
        (["--zone", "Mars/Base"], "Mars/Base"),
        (["--start", "someday"], "someday"),
        (["--format", "xml"], "xml"),
        (["--from", "absent.csv"], "absent.csv"),
        (["--report"], "--out"),
        (["--out", "a", "--plant", "b"], "exclude each other"),
    ],
)
def test_a_bad_flag_is_named(tables, args, named):
    ran = shopwright("solve", tables, *args)
    assert ran.exit_code == 2
    assert named in ran.stderr


def test_names_in_a_message_steer_no_terminal(tmp_path):
    orders = "order,product,quantity\no1,[red]x\x1b[2J,1"
    ran = shopwright("solve", write_tables(tmp_path, TWO_LINES | {"orders": orders}))
    assert "[red]x\\x1b[2J" in ran.stderr


@pytest.mark.parametrize(
    ("limit", "spent", "left"), [(1, 0.9, 1), (1, 5, 1), (0.2, 5, 0.2), (10, 0.5, 10), (10, 4, 7)]
)
def test_slow_reading_comes_out_of_the_time_limit_but_for_a_second(limit, spent, left):
    assert search_seconds(limit, spent, lots=0) == left


def test_plant_hands_the_source_and_flags_to_the_tracked_flow(tables, tmp_path, monkeypatch):
    from shopwright.flows import launch

    asked = []
    monkeypatch.setattr(launch, "run_plan", lambda r, _: asked.append(r) or (result_of(), tmp_path))
    ran = shopwright("solve", tables, "--plant", tmp_path, "--within", "2h", "--from", "old.csv")
    [request] = asked
    assert (request.plant, request.source, request.warm_start.name) == (tmp_path, tables, "old.csv")
    assert {k: v for k, v in request.overrides.items() if v is not None} == {
        "within": "2h",
        "front": False,
    }
    assert f"Wrote {tmp_path}" in ran.stdout


def test_a_report_names_the_columns_that_were_not_read_or_not_found(tmp_path, out):
    tables = write(
        tmp_path / "plant",
        may="order,product,quantity,due\no1,A,1,5",
        june="order,product,quantity\no2,A,1",
        routings="product,machine,minutes_each,tool\nA,M,1,jig",
        sources="orders: {files: [may.csv, june.csv]}",
    )
    shopwright("solve", tables, "--method", "edd", "--out", out, "--report")
    page = unescape((out / "report.html").read_text("utf-8"))
    assert "routings.csv: 'tool' is not a column of routings. Did you mean 'tools'?" in page
    assert "june.csv has no column due, though" in page


@pytest.mark.parametrize(
    ("bound", "words"),
    [(0, "No useful bound was found"), (0.5, "may only mean that the bound is weak"), (0.9, None)],
)
def test_a_wide_gap_is_explained_in_the_terminal_and_the_report(bound, words, capsys):
    plant = Plant((Order("o", "A", 1, due=0),), (Routing("A", "M", 100),))
    result = replace(solving.solve(plant, method="edd"), status="feasible", bound=100 * bound)
    show_result(result)
    for text in (" ".join(capsys.readouterr().out.split()), repr(measures_section(result, {}))):
        assert words in text if words else "weak" not in text and "useful" not in text
