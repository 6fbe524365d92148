"""The backtest in a plan's report and as a flow."""

import json

import pytest

from shopwright.intake.reading import read
from shopwright.tasks import backtest_stage
from tests.flows.plants import audit, command, record, run, tracked, write

# Nuts take 2 minutes on M3 for six days, and then 2.4. M4 is known from master data alone.
RUNS = "machine,product,start,end,good\n" + "".join(
    f"M3,nut,2025-12-{day:02} 00:00,2025-12-{day + 1:02} 00:00,{720 if day < 8 else 600}\n"
    for day in range(1, 11)
)
RUNS += "M5,bolt,2025-12-01 00:00,2025-12-02 00:00,1440\n"
MASTER = "product,machine,minutes_each\nnut,M3,1\nnut,M4,1\nbolt,M5,1\n"


@pytest.fixture
def logged(plant):
    write(plant, "data/runs.csv", RUNS)
    write(plant, "data/master.csv", MASTER)
    return plant


def test_a_report_carries_the_backtest_which_is_made_once(logged):
    page = (run(logged, "--method", "edd") / "report.html").read_text()
    assert "1 has drifted" in page and "+20.0%" in page
    again = run(logged, "--method", "spt")
    assert "backtest" in record(again)["reused"]
    assert "backtest/backtest.csv" in record(again)["files"]


def test_a_backtest_can_be_tracked(logged):
    said = command("backtest", logged, "--plant", logged, "--at", "2025-12-08", "--json").stdout
    assert json.loads(said) == json.loads((logged / "backtests/latest/summary.json").read_text())
    metrics = tracked(logged, flow="backtest")[0].data.metrics
    assert metrics["hours_learned_median_error"] == pytest.approx(1 / 6, abs=0.01)


def test_a_plan_outlives_its_backtest(logged, monkeypatch):
    monkeypatch.setattr(backtest_stage, "backtest", lambda *_: 1 / 0)
    folder = run(logged, "--method", "edd")
    assert "The backtest failed (ZeroDivisionError)" in (folder / "report.html").read_text()


def test_a_plans_chances_are_calibrated_as_an_audit_and_simulate_calibrate_them(plant):
    """Bolts are typed at a minute, without a spread. In the log they all take 1.25."""
    rows = (
        f"M1,bolt,O{day}-{hour},2025-12-{day:02} {hour}:00,2025-12-{day:02} {hour + 1}:40,80\n"
        for day in range(1, 17)
        for hour in (10, 12, 14, 16)
    )
    write(plant, "data/runs.csv", "machine,product,order,start,end,good\n" + "".join(rows))
    folder = run(plant, "--method", "edd")
    # The interval just reaches 1.25: its error is log(1.25) / 1.2816, or 0.174.
    assert read(folder / "model").routings[0].spread == pytest.approx(0.175, abs=1e-3)
    assert "are given an error of 17.4%" in (folder / "report.html").read_text()
    assert tracked(plant)[0].data.metrics["backtest_hours_calibration_runs"] == 20 + 7
    assert any("byte for byte" in line for line in audit(plant)["verified"])
    stored, fresh = (
        command("simulate", source, folder / "plan.csv", "--samples", 100, "--json").stdout
        for source in (folder / "model", plant)
    )
    assert stored == fresh
