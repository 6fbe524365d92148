import shutil
import sqlite3
from contextlib import closing

import pytest

from shopwright.live.floor import Desk
from shopwright.live.floor.database import FORMAT, ReportsLost
from shopwright.live.floor.journal import Journal
from shopwright.model import BadInput

OWN, COPY = "floor/reports.db", "floor-copy/reports.db"
MISHAPS = {
    "empty": lambda path, older: path.write_bytes(b""),
    "half": lambda path, older: path.write_bytes(path.read_bytes()[:12288]),
    "text": lambda path, older: path.write_text("not a database" * 100),
    "deleted": lambda path, older: shutil.rmtree(path.parent),
    "older": lambda path, older: path.write_bytes(older),
}
UNSEEN = {
    "last bytes": lambda path, older: path.write_bytes(path.read_bytes()[:-20]),
    "one digit": lambda path, older: path.write_bytes(path.read_bytes().replace(b": 60", b": 68")),
}
"""Only reading the whole file shows these."""


@pytest.fixture
def older(shift):
    """A lot is sawn, and a night takes it in. Gives the file as it was half way."""
    shift.report(0, "saw", "start", "A/1/1")
    older = (shift.folder / OWN).read_bytes()
    shift.report(50, "saw", "done", quantity=60)
    shift.night(60)
    return older


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def sawn(plant):
    return [(row.order, row.done) for row in plant.progress]


@pytest.mark.parametrize("mishap", MISHAPS | UNSEEN)
def test_a_loss_stops_the_work_and_the_copy_restores_every_report(shift, older, mishap):
    shift.report(61, "saw", "start", "B/1/1")
    shift.report(62, "saw", "pieces", quantity=7)
    (MISHAPS | UNSEEN)[mishap](shift.folder / OWN, older)
    before = contents(shift.folder)
    at_once = [shift.events, lambda: shift.report(63, "mill", "down")] * (mishap in MISHAPS)
    for work in (*at_once, lambda: shift.night(70), lambda: Desk(shift.folder)):
        with pytest.raises(ReportsLost, match=f"copy {COPY}, which has every report"):
            work()
    assert contents(shift.folder) == before
    shutil.rmtree(shift.folder / "floor", ignore_errors=True)
    shutil.copytree(shift.folder / "floor-copy", shift.folder / "floor")
    shift.report(64, "saw", "pieces", quantity=1)
    assert sawn(shift.night(70)) == [("A", 60), ("B", 8)]


@pytest.mark.parametrize("mishap", MISHAPS)
def test_if_the_copy_is_hit_too_the_runs_tell_of_the_loss(shift, older, mishap):
    for name in (OWN, COPY):
        MISHAPS[mishap](shift.folder / name, older)
    before = contents(shift.folder)
    with pytest.raises(ReportsLost, match=r"restore it from a backup.*move data/floor/ and"):
        shift.night(70)
    assert contents(shift.folder) == before
    for name in ("floor", "floor-copy", "data/floor"):
        shutil.rmtree(shift.folder / name, ignore_errors=True)
    assert sawn(shift.night(70)) == []


@pytest.mark.parametrize("mishap", MISHAPS)
def test_a_lost_copy_is_made_again(shift, older, mishap):
    MISHAPS[mishap](shift.folder / COPY, older)
    shift.report(61, "saw", "start", "B/1/1")
    with closing(sqlite3.connect(shift.folder / COPY)) as copy:
        assert copy.execute("SELECT id FROM entries ORDER BY 1").fetchall() == [
            ("r1",),
            ("r2",),
            ("r3",),
        ]


def test_format_1_leaves_wal_mode_and_a_newer_format_is_left_alone(shift):
    shift.report(0, "saw", "start", "A/1/1")
    shift.report(2, "saw", "undo", undoes=shift.report(1, "saw", "pieces", quantity=9))
    shift.desk.close()
    shutil.rmtree(shift.folder / "floor-copy")
    with closing(sqlite3.connect(shift.folder / OWN)) as db:
        db.executescript(
            "PRAGMA journal_mode = WAL; PRAGMA user_version = 1;"
            "UPDATE entries SET undone = 1 WHERE undone;"
        )
    with closing(Journal(shift.folder)) as journal, journal.transaction():
        assert [entry.undone_by for entry in journal.all()] == [0, 3, 0]
    for name in (COPY, OWN):
        with closing(sqlite3.connect(shift.folder / name)) as db:
            assert db.execute("PRAGMA journal_mode").fetchone() == ("delete",)
            db.execute(f"PRAGMA user_version = {FORMAT + 1}")
    with pytest.raises(BadInput, match="newer shopwright"):
        shift.events()
