import json

import pandas as pd
import pytest

from tests.flows.plants import command

# A piece a minute for six days, then 1,200 pieces take a day. The plan starts between the two.
RUNS = "machine,product,start,end,good\n" + "".join(
    f"M1,007,2026-03-{day:02} 00:00,2026-03-{day + 1:02} 00:00,{1440 if day < 7 else 1200}\n"
    for day in range(1, 11)
)


@pytest.fixture
def source(tmp_path):
    (tmp_path / "runs.csv").write_text(RUNS)
    (tmp_path / "plan.yaml").write_text("start: 2026-03-07\nzone: Europe/Berlin\n")
    return tmp_path


def test_a_named_date_is_scored_past_the_plans_start(source):
    out = source / "out"
    said = command("backtest", source, "--at", "2026-03-07", "--horizon", "4d", "--out", out).stdout
    assert "Sat 07 Mar 2026, 00:00" in said and "16.7%" in said and "+20.0%" in said
    runs = pd.read_csv(out / "backtest.csv", dtype={"product": str})
    shown = runs[["date", "product", "hours", "learned_hours"]].to_numpy().tolist()
    assert shown == [["2026-03-07T00:00+01:00", "007", 24, 20]] * 4
    assert json.loads((out / "summary.json").read_text())["drift"]["tested"] == 1


def test_dates_roll_over_a_log_that_has_no_start(source):
    (source / "plan.yaml").unlink()
    flags = ["--horizon", "2d", "--every", "1d", "--dates", "2", "--json"]
    summary = json.loads(command("backtest", source, *flags).stdout)
    assert [each["date"][:10] for each in summary["dates"]] == ["2026-03-08", "2026-03-09"]


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--at", "soon"], "--at 'soon' is not a date"),
        (["--at", "2020-01-01"], "Nothing lies before the first --at"),
        (["--at", "2026-03-05", "--every", "1d"], "--at names the dates"),
        (["--horizon", "long"], "--horizon: 'long' is not a length"),
        (["--horizon", "0"], "between a minute and ten years"),
        (["--dates", "101"], "1 to 100 dates"),
        (["--least-hours", "inf"], "is no length"),
        (["--start", "2020-01-01"], "no runs to forecast"),
    ],
)
def test_bad_input_is_named(source, flags, said):
    assert said in command("backtest", source, *flags, code=2).stderr
