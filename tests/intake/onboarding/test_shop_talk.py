"""A joinery's files, in the words of a British job shop."""

from shopwright.apps.cli.init_from import draft_plant
from shopwright.tables import ingest, read_settings
from tests.tables.folders import write

JOBS = "J1,Y,DR-762,10,4,2026-03-09\nJ2,N,WN-600,20,0,2026-03-10\nJ3,N,DR-762,30,0,2026-03-11"
LOG = """Date,Work Centre,Stock Code,Clock On,Clock Off,Passed,Failed
2026-03-01,Saw,DR-762,06:00,14:00,60,2
2026-03-01,Saw,WN-600,22:00,06:00,80,1"""


def drafted(folder):
    jobs = f"Job Ticket,Rush?,Stock Code,No. Off,Made So Far,Need By\n{JOBS}"
    draft_plant(folder / "plant", [write(folder / "files", jobs=jobs, timesheets=LOG)])
    return ingest(folder / "plant", read_settings(folder / "plant"))


def test_its_jobs_and_night_shifts_are_read(tmp_path, capsys):
    found = drafted(tmp_path)
    orders, runs = found.table("orders"), found.table("runs")
    assert orders.loc[0, ["product", "quantity", "done"]].tolist() == ["DR-762", 10, 4]
    assert (runs["end"] - runs["start"]).tolist() == [480, 480]
    assert runs["scrap"].tolist() == [2, 1]
    assert "rests on unsure" not in capsys.readouterr().out


def test_a_column_of_yes_and_no_is_never_taken_for_names(tmp_path):
    write(tmp_path / "files", jobs=f"Job,Rush?,Wotsit,Qty,Done,Due\n{JOBS}")
    draft_plant(tmp_path / "plant", [tmp_path / "files"])
    orders = ingest(tmp_path / "plant", read_settings(tmp_path / "plant")).table("orders")
    assert orders["product"].tolist() == ["DR-762", "WN-600", "DR-762"]
