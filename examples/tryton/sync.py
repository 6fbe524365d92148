"""Between Tryton and this plant, over Tryton's XML-RPC interface.

`read` saves what Tryton has in data/raw/, for params/sources.yaml to map. `write` takes the files
that params/exports.yaml has made of the plan, and puts their dates and work centres into Tryton.
"""

import argparse
import json
import os
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import Any
from xmlrpc.client import Fault, ProtocolError

from proteus import config

from shopwright.tables.atomic import replacing
from shopwright.tables.formats.csv_files import read_rows, write_csv

Record = dict[str, Any]
Row = tuple[Any, ...]

PLANT = Path(__file__).parent
WANTED = PLANT / "data/wanted.json"
"""By production: the day for which it is wanted, and the planned dates that are no news."""
OPEN = ("request", "draft", "waiting", "assigned", "running")
UNRELEASED = ("request", "draft")
"""Only these have no works yet, and only their dates does Tryton let anybody change."""
BEGUN = ("running", "finished", "done")


def ask(model: str, method: str, *arguments: Any, **context: Any) -> Any:
    client = config.get_config()
    return getattr(client.get_proxy(model), method)(*arguments, client.context | context)


def records(model: str, fields: str, *domain: Any, **context: Any) -> dict[int, Record]:
    """By id, in the model's own order."""
    found = ask(model, "search_read", list(domain), 0, None, None, fields.split(), **context)
    return {record["id"]: record for record in found}


def grouped(found: dict[int, Record], field: str) -> dict[int, list[Record]]:
    groups = defaultdict(list)
    for record in found.values():
        groups[record[field]].append(record)
    return groups


def name_of(production: Record) -> str:
    """By its id, since it has no number until it is released."""
    return f"P{production['id']}"


class Tryton:
    """Its open productions and all that they need. Quantities are in each product's own unit."""

    def __init__(self) -> None:
        fields = "number reference state product quantity unit planned_date planned_start_date"
        self.productions = records(
            "production",
            f"{fields} routing work_center",
            ("state", "in", OPEN),
            ("type", "=", "assembly"),
            ("routing", "!=", None),
        )
        ours = list(self.productions)
        fields = "production operation work_center state"
        works = records("production.work", fields, ("production", "in", ours))
        self.works = grouped(works, "production")
        self.centres = records("production.work.center", "name parent category")
        self.operations = records("production.routing.operation", "name work_center_category")
        self.steps = grouped(records("production.routing.step", "routing operation"), "routing")
        self.units = records("product.uom", "factor rate")
        self.products = records(
            "product.product",
            "code rec_name default_uom quantity consumable",
            ("type", "=", "goods"),
            locations=list(records("stock.location", "name", ("type", "=", "warehouse"))),
            stock_date_end=date.today(),
        )
        self.made: dict[int, Record] = {}
        for each in records("product.product-production.bom", "product bom routing").values():
            self.made.setdefault(each["product"], each)
        names = [centre["name"] for centre in self.centres.values()]
        for name in (name for name in names if names.count(name) > 1):
            sys.exit(f"Tryton has several work centres called {name}. Rename one.")

    def code(self, product: int) -> str:
        return self.products[product]["code"] or self.products[product]["rec_name"]

    def amount(self, line: Record) -> float:
        given = self.units[line["unit"]]
        own = self.units[self.products[line["product"]]["default_uom"]]
        return round(line["quantity"] * given["factor"] * own["rate"], 9)

    def machines(self, operation: int, within: int | None) -> list[str]:
        """The work centres that Tryton itself would choose among."""
        category = self.operations[operation]["work_center_category"]
        if category is None:
            return [self.centres[within]["name"]] if within else []
        fitting = (c for c in self.centres.values() if c["category"] == category)
        return [c["name"] for c in fitting if within is None or self.lies_in(c["id"], within)]

    def lies_in(self, centre: int | None, other: int) -> bool:
        parent = self.centres[centre]["parent"] if centre in self.centres else None
        return centre == other or (parent is not None and self.lies_in(parent, other))

    def steps_of(self, production: Record) -> Iterator[tuple[int, Record]]:
        """Its works, or before it has any, the steps of its routing. They count from 1."""
        return enumerate(self.works[production["id"]] or self.steps[production["routing"]], 1)

    def operation_rows(self) -> Iterator[Row]:
        """A row for each work centre of each step: of a production, or of any new one."""
        owners = [(name_of(p), p, self.steps_of(p)) for p in self.productions.values()]
        owners += [("", m, enumerate(self.steps[m["routing"]], 1)) for m in self.made.values()]
        for order, owner, steps in owners:
            for number, step in steps:
                head = (order, self.code(owner["product"]), number)
                name, state = self.operations[step["operation"]]["name"], step.get("state", "")
                machines = self.machines(step["operation"], owner.get("work_center"))
                if state in BEGUN:
                    machines = [self.centres[step["work_center"]]["name"]]
                yield from ((*head, name, machine, state) for machine in machines or [""])

    def bom_rows(self) -> Iterator[Row]:
        """A production's inputs are its own moves, as Tryton has worked them out from its BOM."""
        ours = ("production_input", "in", list(self.productions))
        fields = "production_input product quantity unit state"
        for move in records("stock.move", fields, ours).values():
            production = self.productions[move["production_input"]]
            if not self.products[move["product"]]["consumable"]:
                left = self.amount(move) * (move["state"] not in ("done", "cancelled"))
                parts = self.code(production["product"]), self.code(move["product"])
                yield name_of(production), *parts, left / self.amount(production)
        fields = "bom product quantity unit"
        inputs = grouped(records("production.bom.input", fields), "bom")
        outputs = grouped(records("production.bom.output", fields), "bom")
        for product, made in self.made.items():
            pieces = sum(self.amount(o) for o in outputs[made["bom"]] if o["product"] == product)
            for line in inputs[made["bom"]]:
                if line["product"] is None:
                    sys.exit(f"The BOM of {self.code(product)} has a phantom, which is not read.")
                if not self.products[line["product"]]["consumable"]:
                    parts = self.code(product), self.code(line["product"])
                    yield "", *parts, self.amount(line) / pieces

    def stock_rows(self) -> Iterator[Row]:
        goods = (each for each in self.products.values() if not each["consumable"])
        return ((self.code(each["id"]), max(each["quantity"], 0)) for each in goods)

    def purchase_rows(self) -> Iterator[Row]:
        """What has yet to arrive from suppliers."""
        coming = ("from_location.type", "=", "supplier"), ("state", "in", ("draft", "assigned"))
        for move in records("stock.move", "product quantity unit planned_date", *coming).values():
            if move["product"] in self.products:
                yield self.code(move["product"]), self.amount(move), move["planned_date"]

    def lead_time_rows(self) -> Iterator[Row]:
        """Those of each product's first supplier."""
        offers = records("purchase.product_supplier", "product template.products lead_time_used")
        days: dict[int, float] = {}
        for offer in (each for each in offers.values() if each["lead_time_used"] is not None):
            for product in (
                [offer["product"]] if offer["product"] else offer["template."]["products"]
            ):
                days.setdefault(product, offer["lead_time_used"] / timedelta(days=1))
        return ((self.code(each), days[each]) for each in days if each in self.products)


def load_wanted() -> dict[str, Record]:
    return json.loads(WANTED.read_bytes())["productions"] if WANTED.exists() else {}


def save_wanted(wanted: dict[str, Record]) -> None:
    with replacing(WANTED) as draft:
        draft.write_text(
            json.dumps({"format": 1, "productions": wanted}, indent=2), "utf-8", newline="\n"
        )


def planned_day(production: Record) -> str:
    return str(production["planned_date"] or "")


def save(name: str, header: str, rows: Iterable[Row]) -> None:
    path = PLANT / f"data/raw/{name}.csv"
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as draft:
        write_csv(draft, header.split(","), rows)


def read(tryton: Tryton) -> str:
    """A planned date is the due date, unless it is one that `write` has put there."""
    before, wanted, book = load_wanted(), {}, []
    for each in tryton.productions.values():
        name, day = name_of(each), planned_day(each)
        due = before[name]["due"] if day in before.get(name, {}).get("known", ()) else day
        wanted[name] = {"due": due, "known": [day]}
        labels = each["number"], each["reference"]
        book.append((name, *labels, tryton.code(each["product"]), tryton.amount(each), due))
    works = [*tryton.operation_rows()]
    tables: list[tuple[str, str, list[Row]]] = [
        ("productions", "Production,Number,Reference,Product,Quantity,Wanted", book),
        ("centres", "Work Center", sorted({(centre,) for *_, centre, _ in works if centre})),
        ("works", "Production,Product,Step,Operation,Work Center,State", works),
        ("inputs", "Production,Product,Input,Quantity", [*tryton.bom_rows()]),
        ("quantities", "Product,Quantity", [*tryton.stock_rows()]),
        ("incoming", "Product,Quantity,Planned Date", [*tryton.purchase_rows()]),
        ("suppliers", "Product,Lead Days", [*tryton.lead_time_rows()]),
    ]
    for table in tables:
        save(*table)
    save_wanted(wanted)
    return f"Read {len(book)} productions into {PLANT / 'data/raw'}."


def write(tryton: Tryton) -> str:
    """In one call, which Tryton carries out as one transaction. Only what differs is sent."""
    wanted = load_wanted()
    dates = {row.pop("id"): row for row in read_rows(PLANT / "exports/productions.csv")}
    places = {
        (row["production"], int(row["step"])): row["work_center"]
        for row in read_rows(PLANT / "exports/works.csv")
    }
    centres = {centre["name"]: centre["id"] for centre in tryton.centres.values()}
    changes: list[Any] = []
    for each in tryton.productions.values():
        name, values = name_of(each), {}
        if name not in dates or name not in wanted:
            continue
        if planned_day(each) not in wanted[name]["known"]:
            print(f"{name} is left alone: its date was changed since it was read.", file=sys.stderr)
            continue
        if each["state"] in UNRELEASED and dates[name]["planned_date"]:
            days = {field: date.fromisoformat(day) for field, day in dates[name].items()}
            values = {field: day for field, day in days.items() if day != each[field]}
            wanted[name]["known"] = [planned_day(each), dates[name]["planned_date"]]
        moved = [
            ("write", [work["id"]], {"work_center": centre})
            for number, work in enumerate(tryton.works[each["id"]], 1)
            if (centre := centres.get(places.get((name, number)))) and work["state"] not in BEGUN
            if centre != work["work_center"]
        ]
        if values or moved:
            changes += [[each["id"]], values | ({"works": moved} if moved else {})]
    save_wanted(wanted)  # Either date may be Tryton's, if the answer is lost.
    if changes:
        ask("production", "write", *changes)
    save_wanted({name: each | {"known": each["known"][-1:]} for name, each in wanted.items()})
    return f"Changed {len(changes) // 2} of {len(tryton.productions)} productions in Tryton."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("direction", choices=("read", "write"))
    work = read if parser.parse_args().direction == "read" else write
    names = [f"TRYTON_{name}" for name in ("URL", "USER", "PASSWORD")]
    if not all(map(os.environ.get, names)):
        sys.exit(f"Set {', '.join(names)} in the environment.")
    try:
        with config.set_xmlrpc_session(*(os.environ[name] for name in names)):
            print(work(Tryton()))
    except Fault as fault:
        sys.exit(f"Tryton refused, and changed nothing: {fault.faultString}")
    except ProtocolError as error:
        sys.exit(f"Tryton answered {error.errcode} {error.errmsg}. Check {', '.join(names)}.")
    except FileNotFoundError as error:
        sys.exit(f"{error.filename} is missing. Plan first, with `shopwright run`.")
    except OSError as error:
        sys.exit(f"Tryton cannot be reached, or a file cannot be written: {error}.")


if __name__ == "__main__":
    main()
