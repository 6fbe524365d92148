"""A plant whose routings name models, from one command to its audit."""

import json
import os
import shutil

import pytest

from shopwright.apps.web.work import publish
from shopwright.intake.reading import read
from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.what_ifs import Rush
from shopwright.model import Lot
from shopwright.tables import read_events, read_plan
from shopwright.tasks.hashing import file_hashes
from shopwright.tasks.record import Record
from tests.flows.plants import assert_whole, audit, command, latest, record, run, set_up, write
from tests.solvers.levels.works import MODELS, write_works


@pytest.fixture(scope="module")
def first(shared_server, tmp_path_factory):
    plant = tmp_path_factory.mktemp("levels") / "plant"
    for path in write_works(plant / "data").rglob("*"):
        os.utime(path, (1e9, 1e9))
    asked = {"objective": "makespan,energy", "front": {"points": 3}, "method": "search"}
    set_up(plant, seconds=None, iterations=300, **asked)
    run(plant)
    return plant


@pytest.fixture
def plant(first, tmp_path):
    return shutil.copytree(first, tmp_path / "plant", symlinks=True)


@pytest.mark.slow
def test_an_audit_rebuilds_the_models_from_the_versioned_files_and_replays_the_front(plant):
    assert_whole(latest(plant))
    assert "instructions/commands.csv" in record(latest(plant))["files"]
    for folder in ("data", ".shopwright"):
        shutil.rmtree(plant / folder)
    verified = " ".join(audit(plant)["verified"])
    assert "byte for byte" in verified
    assert "pass their replay, and fit their lots" in verified
    assert "every plan of the front matches exactly" in verified


def test_new_orders_build_no_model_and_a_tracked_front_can_be_audited(plant):
    write(plant, "data/orders.csv", "order,product,quantity\nA,crate,90\nB,box,20\n")
    write(plant, "data/models/belt.toml", MODELS["belt.toml"].replace("12", "15"))
    command("front", plant, "--plant", plant)
    folder = (plant / "fronts" / "latest").resolve()
    assert record(folder)["reused"] == ["cell cell.json P"]
    assert audit(plant, folder.name)["solved_again"]


def test_a_forger_who_seals_the_record_anew_is_found_out_by_the_replays(plant):
    folder = latest(plant)
    shutil.rmtree(plant / "mlruns")
    commands, picked = (
        folder / "instructions" / "commands.csv",
        json.loads((folder / "front.json").read_text())["picked"],
    )
    commands.write_text("".join(commands.read_text().splitlines(keepends=True)[:-1]))
    other = next(path for path in (folder / "plans").iterdir() if path.stem != picked)
    shutil.copy(folder / "plan.csv", other)
    files = {name: seal for name, seal in file_hashes(folder).items() if name != "record.json"}
    Record.read(folder).model_copy(update={"files": files}).sealed().write(folder)
    faults = " ".join(audit(plant, code=1)["faults"])
    assert "has commands that cell.json refuses" in faults
    assert f"energy of {other.stem} is" in faults


def test_a_repair_and_a_published_draft_have_instructions_of_their_own(plant):
    write(plant, "events.csv", "time,kind,machine,until\n12,down,cell,42\n")
    flags = ("--now", 15, "--events", plant / "events.csv", "--method", "push", "--plant", plant)
    command("replan", plant, latest(plant) / "plan.csv", *flags)
    assert "T06:50:00.000+01:00" in (latest(plant) / "instructions" / "commands.csv").read_text()
    assert "fit their lots" in " ".join(audit(plant)["verified"])

    live = latest(plant)
    model = read(live / "model")
    plan, events = read_plan(live / "plan.csv", model), read_events(live / "events.csv", model)
    rush = Lot("R/1/1", "R", "box", 1, "cell", "", 2, 100, 100, 125)
    supposed = (Rush("R", "box", 2, release=15),)
    draft = Draft(model, plan, (*plan, rush), 15, events, suppositions=supposed)
    publish(plant, live, "rush", draft, lambda _: None)
    commands = (latest(plant) / "instructions" / "commands.csv").read_text()
    assert "R/1/1,cell,2026-01-05T08:00:00.000+01:00,1200,3,2" in commands
