"""A plant small enough to work out by hand, and a run issued without Prefect, DVC or MLflow.

All takes a minute a piece. From Monday 06:00, in minutes:

    saw    A/1/1 0-60   B/1/1 60-90    C/1/1 90-130
    mill                A/2/1 60-120   B/2/1 120-150

A is due at 120 and C at 600. B is due at 130, so it is 20 minutes late. `saw-2` is idle.
"""

import json
from datetime import UTC, datetime

from shopwright.intake.reading import read
from shopwright.model import Budget, Found, Lot
from shopwright.solvers.solve import conclude
from shopwright.tables import write_events, write_model
from shopwright.tasks import stages
from shopwright.tasks.hashing import file_hashes
from shopwright.tasks.record import Record
from shopwright.tasks.shelf import Shelf

SETTINGS = {"start": "2026-01-05T06:00", "zone": "Europe/Berlin", "simulated": True, "seconds": 1}
TABLES = {
    "orders": "order,product,quantity,due\nA,gear,60,120\nB,gear,30,130\nC,pin,40,600\n",
    "routings": "product,step,machine,minutes_each\n"
    "gear,1,saw,1\ngear,2,mill,1\npin,1,saw,1\npin,1,saw-2,2\n",
}


def lot(order, product, step, machine, quantity, start):
    times = (start, start, start + quantity)
    return Lot(f"{order}/{step}/1", order, product, step, machine, "", quantity, *times)


PLAN = (
    lot("A", "gear", 1, "saw", 60, 0),
    lot("B", "gear", 1, "saw", 30, 60),
    lot("A", "gear", 2, "mill", 60, 60),
    lot("C", "pin", 1, "saw", 40, 90),
    lot("B", "gear", 2, "mill", 30, 120),
)


def make_plant(folder, tables=TABLES, **settings):
    for part in ("params", "data"):
        (folder / part).mkdir(parents=True)
    (folder / "params" / "plan.yaml").write_text(json.dumps(SETTINGS | settings))
    for name, text in tables.items():
        (folder / "data" / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder


def issue(folder, plan=PLAN, model=None, events=()):
    """Makes a valid plan the plant's latest, and gives its folder. It has no report or snapshot."""
    model, draft, now = model or read(folder), folder / "draft", datetime.now(UTC)
    write_model(model, draft / stages.MODEL)
    stages.save_search(conclude(model, "auto", Found(plan)), Budget(), None, draft)
    if events:
        write_events(events, model, draft / "events.csv")
    record = Record(
        run=f"{now:%Y%m%d-%H%M%S}-{now.microsecond:05x}",
        flow="plan",
        created=now.isoformat(timespec="seconds"),
        code="test",
        previous=(last := Shelf(folder).latest()) and last.name,
        measures=stages.evaluate(draft / stages.MODEL, draft, draft).measures,
        files=file_hashes(draft),
    )
    record.sealed().write(draft)
    return Shelf(folder).issue(draft, record.run)
