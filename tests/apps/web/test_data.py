"""The API of the Data page. Here its reader works in this process."""

import io
import sqlite3
import zipfile
from contextlib import closing

import pandas as pd
import pytest

from shopwright import read
from shopwright.apps.web.access import Access
from shopwright.apps.web.data import files, routes
from shopwright.tasks.layout import create_plant
from tests.apps.web import plants, servers
from tests.apps.web.data_api import DATA, change, upload

pytestmark = pytest.mark.usefixtures("reader_in_process")

BOOK = b"Job,Part,Qty,Status\nJ1,gear,10,open\nJ2,pin,5,open\nJ3,pin,many,open\n"
LOGGED = {
    "orders": "order,product,quantity\nA,cap,60\n",
    "master": "product,machine,minutes_each,tools,family,kw\n"
    "cap,P1,1,T1,caps,7\ncap,P1,2,T2,caps,9\ncap,P2,3,T1,caps,5\n",
    "tools": "tool,count\nT1,1\nT2,1\n",
}
SECRET = """\
# Ask IT before changing this.
runs:
  url: sqlite:///mes_secret.db
  query: SELECT * FROM secret_bookings
"""


def suggested(client, **origin):
    return client.get(f"{DATA}/mapping", params=origin).json()["mapping"]


def test_a_mapping_is_suggested_previewed_changed_and_saved(empty):
    upload(empty, "jobs.csv", BOOK)
    [suggestion] = empty.get(DATA).json()["suggestions"]
    assert suggestion["table"] == "orders"
    mapping = suggested(empty, file=suggestion["file"])
    mapping["columns"]["min_lot"] = {"constant": "5"}
    seen = empty.post(f"{DATA}/preview", json=mapping).json()
    assert seen["rows"] == [["J1", "gear", "10", "5"], ["J2", "pin", "5", "5"]]
    [bad] = seen["rejected"]["rows"]
    assert bad["row"] == 4 and "'many' is not a number" in bad["reason"]

    assert change(empty, "PUT", "/mapping", **mapping).is_success
    assert "'many' is not a number" in empty.get(f"{DATA}/readiness").json()["fault"]
    saved = suggested(empty, table="orders", index=0) | {"leave_out": {"Qty": ["many"]}}
    assert change(empty, "PUT", "/mapping", **saved).is_success
    readiness = empty.get(f"{DATA}/readiness").json()
    assert readiness["fault"] == "" and readiness["missing"][0].startswith("Rates")
    assert empty.get(DATA).json()["suggestions"] == []


def test_an_export_is_never_replaced_unasked_nor_lost(empty):
    raw, newer = empty.plant / "data/raw", BOOK.replace(b"10", b"11")
    assert (
        upload(empty, "jobs.csv", BOOK).status_code
        == upload(empty, "jobs.csv", BOOK).status_code
        == 201
    )
    assert upload(empty, "JOBS.csv", newer).status_code == 409
    assert upload(empty, "jobs.csv", newer, existing="keep").json()["name"] == "data/raw/jobs-2.csv"
    assert upload(empty, "jobs.csv", b"", existing="replace").status_code == 422
    assert (raw / "jobs.csv").read_bytes() == BOOK
    former = upload(empty, "jobs.csv", newer, existing="replace").json()["former"]
    assert ((empty.plant / former).read_bytes(), (raw / "jobs.csv").read_bytes()) == (BOOK, newer)
    away = empty.delete(f"{DATA}/files", params={"name": "data/raw/jobs.csv"}).json()["former"]
    assert away != former and (empty.plant / away).read_bytes() == newer


def test_uploads_keep_to_their_limits_and_their_folder(empty, monkeypatch):
    for name in ("../jobs.csv", "..\\jobs.csv", "jobs.exe", ".csv", "x" * 300 + ".csv"):
        assert upload(empty, name, BOOK).status_code == 422
    assert upload(empty, "bad.xlsx", b"no workbook").status_code == 422
    length = {"content-length": str(files.MOST_BYTES + 1)}
    assert empty.post(f"{DATA}/files?name=a.csv", content=BOOK, headers=length).status_code == 413
    monkeypatch.setattr(files, "MOST_UNPACKED_BYTES", 10**6)
    for stated in (2 * 10**6, 100):
        with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("xl/workbook.xml", " " * 2 * 10**6)
            archive.getinfo("xl/workbook.xml").file_size = stated
        assert "unpacks to over" in upload(empty, "big.xlsx", packed.getvalue()).json()["message"]
    for orders in (["x" * 2 * 10**6], ["x" * 1000] * 2000):
        packed = pd.DataFrame({"order": orders}).to_parquet()
        assert "unpacks to over" in upload(empty, "big.parquet", packed).json()["message"]
    assert list((empty.plant / "data/raw").iterdir()) == []
    assert upload(empty, "~$<b>*.csv", BOOK).json()["name"] == "data/raw/___b__.csv"
    assert upload(empty, "con.csv", BOOK).json()["name"] == "data/raw/_con.csv"  # Not a device.


def test_no_request_names_another_file_a_url_or_sql(empty):
    upload(empty, "jobs.csv", BOOK)
    mapping = suggested(empty, file="data/raw/jobs.csv")
    outside = [{"file": name} for name in ("params/plan.yaml", "../x.csv", "data/raw/*.csv")]
    for more in (*outside, {"url": "sqlite:///x"}, {"select": "SELECT 1"}, {"files": "*"}):
        assert change(empty, "PUT", "/mapping", **mapping | more).status_code == 422
    assert empty.delete(f"{DATA}/files", params={"name": "params/plan.yaml"}).status_code == 404
    assert not (empty.plant / "params/sources.yaml").exists()


def test_a_database_source_is_kept_and_never_shown(empty):
    sources = empty.plant / "params/sources.yaml"
    sources.write_text(SECRET)
    upload(empty, "jobs.csv", BOOK.replace(b"many", b"1"))
    assert change(empty, "POST", "/suggestions").is_success
    assert sources.read_text().startswith(SECRET)

    def all_that_is_told():
        paths = ("", "/readiness", "/rates", "/mapping?table=runs&index=0")
        return " ".join(empty.get(DATA + path).text for path in paths)

    told = all_that_is_told()
    with closing(sqlite3.connect(empty.plant / "mes_secret.db")) as database:
        (empty.plant / "data/touch").write_text("1")
        told += all_that_is_told()
        database.executescript(
            'CREATE TABLE secret_bookings (machine, product, start, "end", good);'
            "INSERT INTO secret_bookings VALUES ('saw', 'gear', '2020-01-01', '2020-01-02', 'x');"
        )
    (empty.plant / "data/touch").write_text("22")
    told += all_that_is_told()
    assert "cannot be read" in told and "'x' is not a number" in told and "secret" not in told
    assert change(empty, "DELETE", "/mapping", table="runs", index=0).status_code == 422


def test_the_second_of_two_planners_gets_a_conflict(empty):
    revision, plan = empty.get(DATA).json()["revision"], empty.plant / "params/plan.yaml"
    assert change(
        empty, "PUT", "/settings", zone="Asia/Tokyo", seconds=3, revision=revision
    ).is_success
    assert change(empty, "PUT", "/settings", zone="UTC", revision=revision).status_code == 409
    assert "Europe/Berlin" in change(empty, "PUT", "/settings", zone="Europe/Berln").text
    assert empty.get(DATA).json()["settings"] == {
        "start": "now",
        "zone": "Asia/Tokyo",
        "objective": "tardiness,changeover,makespan",
        "buffer": "2 d",
        "seconds": 3,
    }
    assert "# the plant's time zone" in plan.read_text()


def test_only_a_planner_changes_anything(plant):
    with servers.client_of(plant, access=Access(tokens=servers.TOKENS)) as client:
        client.headers.update(servers.bearer("operator"))
        assert [source["kind"] for source in client.get(DATA).json()["sources"]] == ["typed"] * 2
        for route in routes.router.routes:
            for method in route.methods - {"GET"}:
                assert client.request(method, route.path).status_code == 403


@pytest.mark.parametrize("own", [{}, {"routings": "product,machine,minutes_each\nlid,P1,4\n"}])
def test_an_override_keeps_the_rest_of_its_routing_and_can_be_removed(tmp_path, own):
    plant = plants.make_plant(tmp_path / "own", LOGGED | own, decimal=",")
    before = set(read(plant).routings)
    key = {"product": "cap", "machine": "P1", "mode": "T2"}
    with servers.client_of(plant) as client:
        assert change(client, "PUT", "/overrides", **key, minutes_each=1.125).is_success
        [new], [old] = set(read(plant).routings) - before, before - set(read(plant).routings)
        assert (old.minutes_each, new.minutes_each) == (2, 1.125)
        assert (new.mode, new.tools, new.family, new.kw) == ("T2", ("T2",), "caps", 9)

        (plant / "data/master.csv").write_text(LOGGED["master"].replace("P1,2,", "P1,6,"))
        first = client.get(f"{DATA}/rates").json()["rates"][0]
        assert (first["minutes_each"], first["override"]) == (6, 1.125)
        assert new in read(plant).routings
        refused = change(client, "PUT", "/overrides", product="lid", machine="P1", minutes_each=1)
        assert ("routings.csv" if own else "no such routing") in refused.json()["message"]

        assert change(client, "DELETE", "/overrides", **key).is_success
    (plant / "data/master.csv").write_text(LOGGED["master"])
    assert set(read(plant).routings) == before and not (plant / "data/overrides.csv").exists()


def test_a_plant_whose_routings_name_models_is_ready_without_building_them(tmp_path):
    create_plant(tmp_path / "works", levels=True)
    with servers.client_of(tmp_path / "works") as client:
        assert client.get(f"{DATA}/readiness").json()["ready"]


def test_the_last_runs_rejected_rows_are_listed(client, plant):
    rejected = "table,file,row,reason\nruns,query `SELECT secret`,7,It ends before it starts.\n"
    (plant / "plans/latest/rejected.csv").write_text(rejected)
    [row] = client.get(f"{DATA}/rejected").json()["rows"]
    assert (row["file"], row["row"]) == ("database query", 7)
