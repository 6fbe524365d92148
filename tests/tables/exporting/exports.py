"""The board's tiny plant with an `exports.yaml`. From Monday 5 January 2026, in Berlin:

saw    A/1 06:00-07:00   B/1 07:00-07:30   C/1 07:30-08:10
mill                     A/2 07:00-08:00   B/2 08:00-08:30
"""

import json

from shopwright.tasks import exporting
from tests.apps.web import plants


def issued(folder, tables=plants.TABLES, plan=plants.PLAN, **settings):
    plant = plants.make_plant(folder / "plant", tables, **settings)
    plants.issue(plant, plan)
    return plant


def one_order(folder, name):
    """A plant whose only order, of 60 pins, has this name."""
    tables = plants.TABLES | {"orders": f'order,product,quantity\n"{name}",pin,60\n'}
    return issued(folder, tables, [plants.lot(name, "pin", 1, "saw", 60, 0)])


def set_exports(plant, **tables):
    (plant / "params/exports.yaml").write_text(json.dumps(tables))


def send(plant, dry=False, **tables):
    if tables:
        set_exports(plant, **tables)
    return exporting.send(plant, dry=dry)[1]


def lines(plant, name="out.csv"):
    return (plant / "exports" / name).read_text("utf-8-sig").splitlines()


def to_file(name="out.csv", **keys):
    return {"file": f"exports/{name}", "columns": {"WO": "order"}} | keys
