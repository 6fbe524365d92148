"""The round trip with a real Tryton, which is slow to set up. `pytest -m tryton` runs it.

demo.py has the figures. P3 and P4 want 10 and 20 rollers in 6 days, of two bearings each. There are
20 bearings, and 40 more in 7 days. So P3 can be on time, and P4 cannot. P5 needs 10 more bearings
than that, which take 14 days, and 5 more shafts than P1 and P2 make.
"""

import os
import shutil
import subprocess
import sys
from datetime import date, timedelta
from pathlib import Path

import pytest

from shopwright.tables.formats.csv_files import read_rows
from tests.flows import plants, servers
from tests.patience import wait_for

pytestmark = pytest.mark.tryton

EXAMPLE = Path(__file__).parents[2] / "examples/tryton"
PASSWORD = "k7-wrench-q9-made-up"


@pytest.fixture
def tryton(tmp_path, monkeypatch):
    """Gives proteus's `Model`, signed in to a new server that holds the made-up works."""
    proteus = pytest.importorskip("proteus", reason="the extra `tryton` is not installed")
    port, programs = servers.free_port(), Path(sys.executable).parent
    login = {"URL": f"http://127.0.0.1:{port}/erp/rpc/", "USER": "admin", "PASSWORD": PASSWORD}
    for name in [name for name in os.environ if name.startswith("TRYTON")]:
        monkeypatch.delenv(name)
    for name, value in {
        "TRYTOND_DATABASE__URI": "sqlite://",
        "TRYTOND_DATABASE__PATH": tmp_path,
        "TRYTOND_WEB__LISTEN": f"127.0.0.1:{port}",
        "TRYTONPASSFILE": tmp_path / "password",
        **{f"TRYTON_{name}": value for name, value in login.items()},
    }.items():
        monkeypatch.setenv(name, str(value))
    (tmp_path / "password").write_text(PASSWORD)
    (tmp_path / "erp.sqlite").touch()
    modules = ["-u", "production_work", "purchase", "--activate-dependencies"]
    admin = [programs / "trytond-admin", "-d", "erp", "--email", "admin@example.com", *modules]
    subprocess.run(admin, check=True)
    with servers.started([programs / "trytond", "-d", "erp"], stderr=subprocess.DEVNULL):
        wait_for(lambda: servers.listens(port))
        script(EXAMPLE / "demo.py")
        with proteus.config.set_xmlrpc_session(*login.values()):
            yield proteus.Model


def script(path, *words, code=0):
    ran = subprocess.run([sys.executable, path, *words], capture_output=True, text=True)
    assert ran.returncode == code, ran.stderr
    return ran.stdout + ran.stderr


def in_days(days):
    return date.today() + timedelta(days)


def test_productions_are_planned_with_their_material_and_get_their_dates(
    tryton, shared_server, tmp_path
):
    plant = shutil.copytree(EXAMPLE, tmp_path / "plant")
    (plant / "data/shifts.csv").write_text("calendar,days,start,end\ndays,daily,00:00,24:00\n")
    sync, production = plant / "sync.py", tryton.get("production")

    def dates():
        return {f"P{p.id}": (p.planned_start_date, p.planned_date) for p in production.find()}

    def due():
        return {r["Production"]: r["Wanted"] for r in read_rows(plant / "data/raw/productions.csv")}

    before = dates()
    script(sync, "read")
    wanted = due()
    run = plants.run(plant, "--iterations", 2000)
    lots = {(lot["order"], lot["step"]): lot for lot in read_rows(run / "plan.csv")}
    assert ("P1", "1") not in lots
    [bought] = read_rows(plant / "exports/purchases.csv")
    assert (bought["item"], bought["quantity"]) == ("BEARING", "10")
    [proposed] = read_rows(plant / "exports/proposals.csv")
    assert (proposed["product"], proposed["quantity"]) == ("SHAFT", "5")

    work, lathe = production(2).works[1], lots["P2", "2"]["machine"]
    others = [("category.name", "=", "Turning"), ("name", "!=", lathe)]
    [work.work_center] = tryton.get("production.work.center").find(others)
    work.save()

    sent = plant / "exports/works.csv"
    good = sent.read_text()
    sent.write_text(good.replace("P2,1,Saw", "P2,1,Bench"))
    assert "Tryton refused" in script(sync, "write", code=1)
    assert dates() == before
    sent.write_text(good)

    script(sync, "write")
    after = dates()
    assert after["P3"][1] <= in_days(6)
    assert after["P4"] == (in_days(7), in_days(7))
    assert after["P5"][0] >= in_days(13)  # The plan's days are those of UTC.
    assert str(after["P5"][0]) == lots["P5", "1"]["start"][:10]
    assert {move.planned_date for move in production(4).inputs} == {in_days(7)}
    assert (after["P1"], after["P2"]) == (before["P1"], before["P2"])
    assert production(2).works[1].work_center.name == lathe
    assert "Changed 0 of 5" in script(sync, "write")

    moved = production(5)
    moved.planned_date = in_days(40)
    moved.save()
    assert "P5 is left alone" in script(sync, "write")
    script(sync, "read")
    assert due() == wanted | {"P5": str(in_days(40))}
