"""Plan against actual in a plant: from its issued runs, its log and its terminals."""

import json
from contextlib import closing
from datetime import datetime

from shopwright.intake.reading import read_run
from shopwright.live.floor import Desk, Followed, Report
from tests.apps.web import servers
from tests.flows.plants import audit, command, latest, run, tracked, write

# The plan has all four orders done by Monday 08:00. The bolts are, and no nut is by Wednesday.
RUNS = """machine,product,order,start,end,good
M1,bolt,A,2026-01-05 06:00,2026-01-05 07:40,100
M1,bolt,C,2026-01-05 07:40,2026-01-05 08:00,20
M2,nut,B,2026-01-07 06:00,2026-01-07 07:20,40
"""


def counts(plant, *flags):
    return json.loads(command("adherence", plant, "--json", *flags).stdout)["counts"]


def test_a_night_tracks_the_last_days_and_the_command_and_the_board_agree(plant):
    first = latest(plant)
    write(plant, "data/runs.csv", RUNS)
    assert counts(plant)["ends"]["were"] == {"kept": 2, "late": 1, "not yet": 1}
    night = run(plant, "--start", "2026-01-08T06:00", "--method", "edd")
    metrics = tracked(plant)[0].data.metrics
    assert metrics["adherence_starts_kept"] == metrics["adherence_ends_kept"] == 0.5
    assert metrics["adherence_hours_open"] == 2 * 72
    assert "2 of 4, 1 late, 1 not yet" in (night / "report.html").read_text()
    assert audit(plant)["ok"]
    later = "M1,bolt,,2026-01-09 06:00,2026-01-09 07:00,60\n"
    write(plant, "data/runs.csv", RUNS + later)  # The log now goes on past that night's plan.
    assert json.loads(command("adherence", plant, "--json").stdout)["later_plans"] == 1
    write(plant, "data/runs.csv", RUNS)

    said = command("adherence", plant, "--week", "2026-W02", "--out", plant / "out").stdout
    assert f"against plan {first.name}" in said and "2 of 4, 1 late, 1 not yet" in said
    assert (plant / "out" / "adherence.html").exists()
    assert counts(plant, "--tolerance", "4d")["starts"]["were"] == {"kept": 3, "still in time": 1}
    with servers.client_of(plant) as client:
        assert "2 of 4, 1 late, 1 not yet" in client.get("/track-record?week=2026-01-07").text
        assert "The log has no row" in client.get("/track-record?week=2025-01-07").text
        assert "are not calibrated" in client.get("/track-record/promises").text


def test_reports_from_terminals_count_before_any_night_has_taken_them_in(plant):
    model, plan = read_run(latest(plant))
    lot, times = next(lot for lot in plan if lot.machine == "M1"), []
    with closing(Desk(plant, now=lambda: times[-1])) as desk:
        times.append(datetime.fromisoformat("2026-01-05T18:00+01:00").timestamp())
        desk.take(Followed.of(latest(plant), model, plan), Report("1", "M1", "start", lot.lot))
    steps = json.loads(command("adherence", plant, "--week", "2026-01-05", "--json").stdout)[
        "steps"
    ]
    (step,) = (row for row in steps if row["order"] == lot.order)
    assert (step["start_was"], step["start_slip_hours"], step["end"]) == ("late", 12, None)
    assert json.loads(command("adherence", plant, "--json").stdout)["end"].startswith(
        "2026-01-05T18:00"
    )


def test_what_cannot_be_compared_is_named(plant):
    def refusal(*flags):
        return " ".join(command("adherence", plant, *flags, code=2).stderr.split())

    assert "There is no log" in refusal()
    write(plant, "data/runs.csv", RUNS + "M1,bolt,,2025-12-30 06:00,2025-12-30 07:00,60\n")
    assert "'soon' is not a date" in refusal("--week", "soon")
    assert "No plan is of the year 9999" in refusal("--week", "9999-12-31")
    assert "No plan was live" in refusal("--week", "2025-12-30")
    assert "It reaches from Tue 30 Dec 2025 to Wed 07 Jan 2026" in refusal("--week", "2026-02-02")
