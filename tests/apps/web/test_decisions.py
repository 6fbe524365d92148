"""Decisions on the board and its What if page. plants.py has the figures."""

from datetime import UTC, datetime, timedelta

import pytest

import shopwright
from shopwright.live.decisions import change, drop_done, on_record
from shopwright.model.calendars import DAY, Calendars
from shopwright.model.decisions import Closure, Decisions, Opening, Pin, Promise, RushOrder
from shopwright.tables.ingesting import input_files
from tests.apps.web import plants
from tests.apps.web.servers import client_of
from tests.apps.web.test_board_api import concerns, new_draft, step

DECISIONS = "/api/v1/decisions"
SHIFTS = {
    "shifts": "calendar,days,start,end\nday,Mon-Fri,06:00,14:00\n",
    "machines": "machine,calendar\nsaw,day\nsaw-2,day\nmill,day\n",
}


def decide(plant, *decisions):
    change(plant, shopwright.read(plant).clock, add=decisions)


def listed(client):
    return {(each["kind"], each["name"]): each for each in client.get(DECISIONS).json()}


def release(client, kind, name):
    assert client.delete(f"{DECISIONS}/{listed(client)[kind, name]['id']}").status_code == 204


def test_decisions_mean_the_same_dates_to_a_later_plan_and_go_when_done(tmp_path):
    plant = plants.make_plant(tmp_path, plants.TABLES | SHIFTS)
    saturday, stop = Opening("day", 5 * DAY, 5 * DAY + 240), Closure("saw", DAY, DAY + 60)
    rush = RushOrder("=R, 1", "gear", 10, 2 * DAY)
    decide(plant, saturday, stop, rush, Pin("C", 1, "saw", DAY + 60, 40), Promise("B", 2 * DAY))
    assert len([path for path in input_files(plant) if path.parent.name == "board"]) == 5

    tuesday = shopwright.read(plant, start="2026-01-06T06:00")
    assert tuesday.decisions.pins == (Pin("C", 1, "saw", 60, 40),)
    assert tuesday.orders[-1].order == "=R, 1"
    days = [(day * DAY, day * DAY + 480) for day in (1, 2, 3, 6, 7, 8, 9, 10, 13)]
    windows = [(60, 480), *days[:3], (4 * DAY, 4 * DAY + 240), *days[3:]]
    assert list(Calendars(tuesday, 20 * DAY).windows("saw")[:11]) == windows

    # By Wednesday B is closed, C is made, and the order book has the rush order.
    book = 'order,product,quantity,done\nA,gear,60,0\nC,pin,40,40\n"=R, 1",gear,12,0\n'
    (plant / "data" / "orders.csv").write_text(book)
    drop_done(plant, shopwright.read(plant, start="2026-01-07T06:00"))
    assert on_record(plant, shopwright.read(plant).clock) == Decisions.of([saturday])


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ("order,end\nB,soon\n", "board/promises.csv, row 2, column end: 'soon' is not a time"),
        ("order\nB\n", "board/promises.csv has no column 'end'"),
        ("order,end\nB,46027.5\n", "board/promises.csv, row 2, column end: '46027.5'"),
        ("", "board/promises.csv"),
    ],
)
def test_a_damaged_table_stops_a_plan_but_not_the_board(client, plant, rows, complaint):
    (plant / "data" / "board").mkdir()
    (plant / "data" / "board" / "promises.csv").write_text(rows)
    with pytest.raises(shopwright.BadInput, match=complaint):
        shopwright.read(plant)
    assert complaint in concerns(client)["stale", "The decisions cannot be read"]


def test_a_table_may_be_edited_in_a_spreadsheet(plant):
    (plant / "data" / "board").mkdir()
    rows = "Order;End\r\nB ;15.01.2026 07:30\r\n;\r\nC;15.01.2026\r\n"
    (plant / "data" / "board" / "promises.csv").write_text(rows, encoding="utf-16")
    promises = (Promise("B", 10 * DAY + 90), Promise("C", 11 * DAY - 360))
    assert shopwright.read(plant).decisions.promises == promises


def test_history_lists_decisions_and_says_which_figures_are_weighted(tmp_path):
    orders = "order,product,quantity,due,weight\nA,gear,60,120,1\nB,gear,30,130,3\nC,pin,40,600,1\n"
    plant = plants.make_plant(tmp_path, plants.TABLES | {"orders": orders})
    decide(plant, Promise("A", 120), Promise("B", 150))
    old = plants.issue(plant)
    change(plant, shopwright.read(plant).clock, drop=[Promise("A", 120)])
    decide(plant, Promise("B", 180), Pin("C", 1, "saw", 90, 40))
    plants.issue(plant, (*plants.PLAN[:4], plants.lot("B", "gear", 2, "mill", 30, 130)))
    with client_of(plant) as client:
        changes = client.get("/api/v1/runs/latest/diff", params={"since": old.name}).json()
        assert client.get("/api/v1/runs").json()[0]["measures"][0]["title"] == "Days late, weighted"
    texts = {
        each["title"]: [" | ".join(filter(None, row)) for row in each["texts"]] for each in changes
    }
    assert "Days late, weighted | 60 min | 90 min" in texts["measures"]
    assert texts["decisions"] == [
        "Promise | A | removed | Mon 05 Jan 2026, 08:00",
        "Promise | B | changed | Mon 05 Jan 2026, 08:30 | Mon 05 Jan 2026, 09:00",
        "Pin | C | 1 | added | saw | Mon 05 Jan 2026, 07:30",
    ]


def test_a_draft_keeps_what_is_on_record_until_it_is_released(client, plant):
    decide(plant, Pin("C", 1, "saw", 90, 40), Closure("mill", 60, 70))
    assert client.get("/api/v1/plan").json()["pins"] == ["C/1/1"]
    draft = new_draft(client)
    assert client.get(draft).json()["measures"][0]["figure"] == 40  # A and B end 10 later.
    pushing = {"lot": "B/1/1", "machine": "saw", "start": 30, "push": True}
    assert step(client, draft, "move", 1, **pushing)["pins"] == ["C/1/1"]
    assert step(client, draft, "pin", 2, lot="C/1/1", pinned=False)["pins"] == []
    assert step(client, draft, "undo", 3)["pins"] == ["C/1/1"]

    release(client, "pin", "C")
    release(client, "stop", "mill")
    assert client.get(draft).json()["pins"] == [] == client.get(DECISIONS).json()
    assert client.get(new_draft(client)).json()["measures"][0]["figure"] == 20
    assert client.delete(f"{DECISIONS}/gone").status_code == 404


def test_a_promise_that_the_plan_breaks_comes_first(client):
    def promise(order, end):
        return client.post(f"{DECISIONS}/promises", json={"order": order, "end": end})

    assert "Did you mean 'B'" in promise("b", 100).json()["message"]
    assert "has passed" in promise("B", -1).json()["message"]
    assert promise("B", "2026-01-05T08:30").json()["state"] == "kept"
    assert promise("B", "2026-01-05T08:29").json()["state"] == "broken"
    said = "Order B was promised for Mon 05 Jan 2026, 08:29, but ends Mon 05 Jan 2026, 08:30."
    assert next(iter(concerns(client).items())) == (("broken", "B"), said)
    assert client.get("/api/v1/plan").json()["broken"] == [said] and len(listed(client)) == 1


def test_a_reported_breakdown_turns_a_promise_false_before_any_replan(tmp_path):
    start = datetime.now(UTC).replace(second=0, microsecond=0) - timedelta(minutes=10)
    plant = plants.make_plant(tmp_path / "plant", start=start.isoformat(), zone="UTC")
    plants.issue(plant)
    decide(plant, Promise("B", 150))
    with client_of(plant) as client:
        draft = new_draft(client)
        assert client.get(draft).json()["promises"][0]["kept"]
        down = {"id": "1", "machine": "mill", "kind": "down", "minutes": 200}
        assert client.post("/api/v1/reports", json=down).is_success
        for view in (client.get(draft).json(), client.get("/api/v1/plan").json()):
            (promise,) = view["promises"]
            assert not promise["kept"] and promise["end"] == pytest.approx(300, abs=2)
        assert listed(client)["promise", "B"]["state"] == "broken"
