"""Guessed sources on the Data page: statuses in the matcher, and orders' own operations."""

import pytest

from shopwright import read
from shopwright.intake.onboarding.sources_file import written_sources
from shopwright.model.totals import totals
from tests.apps.web.data_api import DATA, change, upload
from tests.intake.onboarding.test_other_planners_files import HERE

pytestmark = pytest.mark.usefixtures("reader_in_process")


def test_the_matcher_keeps_the_statuses_that_a_source_has_seen(empty):
    upload(empty, "book.csv", "Order,Item,Qty,Status\nA,a,1,Open\nB,b,2,Hold\nC,c,3,Closed")
    change(empty, "POST", "/suggestions")
    seen = empty.get(f"{DATA}/mapping", params={"table": "orders", "index": 0}).json()["mapping"]
    assert seen["leave_out"] == {"Status": ["Closed"]}
    change(empty, "PUT", "/mapping", **seen | {"leave_out": {"Status": ["Hold"]}})
    where = written_sources(empty.plant)["orders"][0]["where"]
    assert where == {"Status": {"not": ["Hold"], "seen": ["Open", "Closed"]}}


def test_a_book_and_its_operations_are_used_together(empty):
    for path in sorted((HERE / "exports/erpnext").iterdir()):
        upload(empty, path.name, path.read_bytes())
    change(empty, "POST", "/suggestions")
    change(empty, "PUT", "/settings", start="2026-04-01")
    assert totals(read(empty.plant)).hours == pytest.approx({"Press Brake": 5, "Punch Press": 2})


def test_operations_that_are_matched_by_hand_bring_their_progress(empty):
    upload(empty, "orders.csv", "WO,Part,Qty\nW1,gear,10\nW2,pin,20")
    steps = "W1,10,saw,6,10\nW1,20,mill,12,5\nW2,10,saw,3,0"
    upload(empty, "ops.csv", f"WO,Op,Work Center,Min per piece,Qty Complete\n{steps}")
    for table, file in (("orders", "orders.csv"), ("routings", "ops.csv")):
        origin = {"table": table, "file": f"data/raw/{file}"}
        seen = empty.get(f"{DATA}/mapping", params=origin).json()["mapping"]
        change(empty, "PUT", "/mapping", **seen)
    assert totals(read(empty.plant)).hours == pytest.approx({"saw": 1, "mill": 1})
