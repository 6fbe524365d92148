import json
import subprocess
import sys

import pytest

from tests.apps.cli.commands import shopwright, summary_of
from tests.solvers.cells.models import EXAMPLES, content, save

FACTORY = EXAMPLES / "small_factory.json"


def test_a_batch_gives_commands_a_summary_tables_and_a_report(out):
    ran = shopwright("cell", FACTORY, "P=2", "--out", out, "--noise", 0.2)
    assert ran.exit_code == 0 and "Optimal sequence of 4 commands" in ran.stdout
    assert "0 broke a rule, 0 stalled" in ran.stdout
    assert (out / "commands.csv").read_text().split() == [
        "time,event",
        "0,1",
        "10,3",
        "10,1",
        "20,3",
    ]
    summary = json.loads((out / "summary.json").read_text())
    assert (summary["measures"], summary["bound"]) == ({"makespan": 25}, 25)
    assert (out / "controller" / "sequence.csv").read_text().split()[1:3] == ["1,1", "2,3"]
    page = (out / "report.html").read_text()
    assert "Gantt chart by machine" in page and page.count('<svg role="img"') == 4


def test_without_a_batch_it_shows_the_supervisors_and_their_conflict(out):
    ran = shopwright("cell", EXAMPLES / "conflict.json", "--out", out)
    assert "7 states and 8 transitions" in ran.stdout
    assert "a_fixture -> a_fixture_done -> b_tool -> b_tool_done" in ran.stdout
    assert "supervisor Fixture+Tool" in (out / "controller" / "transitions.csv").read_text()


def test_the_flags_reach_the_method(tmp_path):
    flags = "--method", "mps", "--part-set", 2, "--library", tmp_path, "--iterations", 1
    summary = summary_of("cell", FACTORY, "P=5", *flags)
    assert [each["times"] for each in summary["part_sets"]] == [2, 1]
    assert len(list(tmp_path.iterdir())) == 2


def test_names_stay_text_in_the_report(tmp_path, out):
    text = FACTORY.read_text()
    for name in ("M1", "busy", "1", "B"):
        text = text.replace(f'"{name}"', f'"<img src=x>{name}</script>"')
    shopwright("cell", save(tmp_path, json.loads(text)), "P=1", "--out", out)
    page = (out / "report.html").read_text()
    assert "<img src=x>" not in page and "&lt;img src=x&gt;busy" in page


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["p=2"], "Did you mean 'P'"),
        (["P=two"], "Write it as A=12"),
        (["P=1", "P=2"], "twice"),
        (["P=0"], "The batch is empty"),
        (["P=999999999"], "over the limit"),
        (["P=1", "--method", "vnss"], "Did you mean 'vns'"),
        (["P=1", "--part-set", "2"], "Add --method mps"),
        (["P=1", "--noise", "30"], "a share from 0 to 1"),
    ],
)
def test_a_bad_request_exits_2(words, message):
    ran = shopwright("cell", FACTORY, *words)
    assert ran.exit_code == 2 and message in ran.stderr


def test_an_unsafe_cell_exits_3_with_the_trace(tmp_path, out):
    model = content("small_factory")
    model["specifications"][0]["transitions"] = [["empty", "3", "empty"], ["full", "2", "full"]]
    ran = shopwright("cell", save(tmp_path, model), "P=1", "--out", out)
    assert ran.exit_code == 3 and "1 -> 2 breaks the specification B" in ran.stderr
    assert not list(out.iterdir())


def test_the_engine_imports_no_tracking_and_no_peer(out):
    script = (
        "import sys; from shopwright.apps.cli import app; app(standalone_mode=False);"
        "assert not {'prefect', 'dvc', 'mlflow', 'faudes'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, "cell", FACTORY, "P=1", "--out", out], check=True)
