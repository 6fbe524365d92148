"""With a stop from minute 10.02 to 40, the crates take 20 minutes of work and the boxes 35."""

import csv
from dataclasses import replace

import pytest

import shopwright
from shopwright.model import Lot
from shopwright.solvers.levels.fitting import misfits
from shopwright.solvers.levels.instructing import instruct
from shopwright.tables import write_model
from tests.apps.cli.commands import TWO_LINES, write_tables
from tests.apps.cli.commands import shopwright as command
from tests.solvers.levels.works import write_works

PAUSE = 40 - 10.02


@pytest.fixture(scope="module")
def works(tmp_path_factory):
    return write_works(tmp_path_factory.mktemp("works"), downtime="start,end\n10.02,40")


@pytest.fixture(scope="module")
def planned(works):
    plant = shopwright.read(works)
    crates = 100 * plant.routings[0].minutes_each + PAUSE
    plan = (
        Lot("a", "A", "crate", 1, "belt", "recipe1", 100, 0, 0, crates),
        Lot("b", "B", "box", 1, "cell", "", 3, 0, 0, 35 + PAUSE),
    )
    assert shopwright.check(plant, plan).ok
    return plant, plan, instruct(plant, plan)


def rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_nothing_begins_in_a_pause_and_what_is_under_way_runs_out(planned):
    plant, plan, given = planned
    assert [stint.jobs for stint in given.stints] == [151, 149]
    times = [time for stint in given.stints for time in (stint.start, stint.end)]
    assert times == pytest.approx([0, 151 / 15, 151 / 15 + PAUSE, 20 + PAUSE], abs=1e-4)
    assert [mode for mode, _ in given.stints[0].schedule] == ["fast"]
    starts = [command.time for command in given.commands if command.event == "1"]
    assert starts == pytest.approx([0, 10, 20 + PAUSE])
    assert misfits(plant, plan, given) == []


def changed(rows, place, **cells):
    return tuple(row._replace(**cells) if n == place else row for n, row in enumerate(rows))


@pytest.mark.parametrize(
    ("place", "cells", "complaint"),
    [
        (0, {"jobs": 150}, "needs 300 jobs, and is given 299"),
        (0, {"schedule": (("fast", 3.0),)}, "stops short of the goal"),
        (0, {"schedule": (("slow", 12.0),)}, "for a job that takes 12 s"),
        (0, {"end": 9.0}, "do not end when they are said to"),
        (0, {"start": 1.0, "end": 1 + 151 / 15}, "outside its open time"),
        (1, {"start": 41.0, "end": 41 + 149 / 15}, "minutes before its work does"),
        (1, {"start": 0.0, "end": 149 / 15}, "two jobs at once"),
        (1, {"start": None}, "without a time"),
        (1, {"machine": "other"}, "is given 151"),
    ],
)
def test_a_schedule_that_does_not_do_the_job_in_the_time_is_found(planned, place, cells, complaint):
    plant, plan, given = planned
    stints = changed(given.stints, place, **cells)
    assert complaint in misfits(plant, plan, replace(given, stints=stints))[0]


@pytest.mark.parametrize(
    ("place", "cells", "complaint"),
    [
        (1, {"seconds": 540.0, "time": 9.0}, "cell.json refuses. At 9"),
        (5, {"part": 9}, "cell.json refuses. The run makes"),
        (5, {"seconds": 3660.0, "time": 61.0}, "ends 1.02 minutes before its work does"),
        (3, {"seconds": 1200.0, "time": 20.0}, "outside its open time"),
        (0, {"time": 1.0}, "is not 0 s after its start"),
    ],
)
def test_commands_that_break_a_rule_or_overrun_are_found(planned, place, cells, complaint):
    plant, plan, given = planned
    commands = changed(given.commands, place, **cells)
    [fault] = misfits(plant, plan, replace(given, commands=commands))
    assert complaint in fault


def test_solve_writes_them_and_an_edited_plan_gets_its_own(works, tmp_path):
    out, flags = tmp_path / "out", ("--objective", "energy", "--method", "edd")
    assert command("solve", works, *flags, "--out", out, "--report").exit_code == 0
    assert sum(int(row["jobs"]) for row in rows(out / "instructions" / "schedules.csv")) == 300
    assert len(rows(out / "instructions" / "commands.csv")) == 6
    assert "take the part from B and finish it" in (out / "report.html").read_text()

    typed = "order,machine,mode,quantity,start,end\nA,belt,recipe2,100,40,100\nB,cell,,3,50,{}\n"
    (tmp_path / "plan.csv").write_text(typed.format(84))
    assert command("instruct", works, tmp_path / "plan.csv", "--out", out).exit_code == 1
    (tmp_path / "plan.csv").write_text(typed.format(85))
    assert command("instruct", works, tmp_path / "plan.csv", "--out", out).exit_code == 0
    times = [row["time"] for row in rows(out / "instructions" / "commands.csv")]
    assert times == ["50", "60", "60", "70", "70", "80"]

    (out / "instructions" / "commands.csv").write_text("mine")
    assert command("solve", works, *flags, "--out", out).exit_code == 2
    plain = write_tables(tmp_path / "plain", TWO_LINES)
    assert command("solve", plain, "--method", "lp", "--out", out).exit_code == 0
    assert [path.read_text() for path in (out / "instructions").iterdir()] == ["mine"]


def test_a_repair_claims_no_times_for_a_lot_that_has_gone_otherwise(works, tmp_path):
    typed = "order,machine,mode,quantity,start,end\nA,belt,recipe2,100,70,130\nB,cell,,3,40,75\n"
    (tmp_path / "plan.csv").write_text(typed)
    events = "time,kind,machine,order,until\n65,done,,B,\n66,down,belt,,90\n"
    (tmp_path / "events.csv").write_text(events)
    flags = ("--now", 67, "--events", tmp_path / "events.csv", "--method", "push")
    assert command("replan", works, tmp_path / "plan.csv", *flags, "--out", tmp_path).exit_code == 0
    [stint] = rows(tmp_path / "instructions" / "schedules.csv")
    assert (float(stint["start"]), stint["jobs"]) == (90, "300")
    assert [row["time"] for row in rows(tmp_path / "instructions" / "commands.csv")] == [""] * 6


def test_minutes_that_were_cut_by_hand_withhold_the_plan(planned, tmp_path):
    plant = planned[0]
    hasty = (*plant.routings[:2], replace(plant.routings[2], minutes_each=9))
    write_model(replace(plant, routings=hasty), tmp_path / "model")
    ran = command("solve", tmp_path / "model", "--method", "edd", "--out", tmp_path / "out")
    assert ran.exit_code == 1
    assert "ends 3 minutes before its work does" in ran.stderr
    assert list((tmp_path / "out").iterdir()) == []
