"""The plants of the files of cases, with answers worked out by hand, through the command line."""

import json
import tomllib
from pathlib import Path

import pytest

from tests.apps.cli.commands import shopwright, summary_of, write_tables

TESTS = Path(__file__).parents[2]
CASES = {
    name: case
    for file in ("cases.toml", "factory_cases.toml")
    for name, case in tomllib.loads((TESTS / file).read_text("utf-8")).items()
}
NOT_TABLES = {"args", "effort", "expect", "exit", "files", "names", "omits"}


def solve(name, folder):
    """The case, its tables' folder and the finished command."""
    case = CASES[name]
    tables = write_tables(folder / "tables", {k: v for k, v in case.items() if k not in NOT_TABLES})
    flags = f"{case['args']} {case.get('effort', '')}".split()
    return case, tables, shopwright("solve", tables, "--out", folder, *flags)


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if "expect" in case])
def test_the_plan_is_the_best_and_its_file_passes_check(name, tmp_path):
    case, tables, ran = solve(name, tmp_path)
    assert ran.exit_code == 0, ran.output
    summary = json.loads((tmp_path / "summary.json").read_text())
    verdict = summary_of("check", tables, tmp_path / "plan.csv", *case["args"].split())
    for measures in (summary["measures"], verdict["measures"]):
        assert {name: measures[name] for name in case["expect"]} == pytest.approx(case["expect"])
    for file, words in case.get("files", {}).items():
        assert [word for word in words if word not in (tmp_path / file).read_text("utf-8")] == []


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if "exit" in case])
def test_the_refusal_names_its_cause(name, tmp_path):
    case, _, ran = solve(name, tmp_path)
    assert ran.exit_code == case["exit"], ran.output
    assert [text for text in case["names"] if text not in ran.stderr] == []
    assert [text for text in case.get("omits", []) if text in ran.stderr] == []
    assert not (tmp_path / "plan.csv").exists()
