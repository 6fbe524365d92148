"""Fills an empty Tryton with a made-up roller works. Its dates count from today."""

import os
import sys
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from proteus import Model, config

CENTRES = {"Saw": "Sawing", "Lathe 1": "Turning", "Lathe 2": "Turning", "Bench": "Assembly"}
BOUGHT = {"BAR": ("kg", 30, 5), "BEARING": ("u", 20, 14)}
"""The unit, the stock and the days of lead time."""
MADE = {
    "SHAFT": ([("BAR", 500, "g")], ["Sawing", "Turning"]),
    "ROLLER": ([("SHAFT", 1, "u"), ("BEARING", 2, "u")], ["Assembly"]),
}
"""The inputs of a piece, and the operations."""
DELIVERY = ("BEARING", 40, 7)
"""So many arrive in so many days."""
PRODUCTIONS = [
    ("SHAFT", 20, 4, "running"),
    ("SHAFT", 10, 5, "waiting"),
    ("ROLLER", 10, 6, "draft"),
    ("ROLLER", 20, 6, "draft"),
    ("ROLLER", 5, 28, "draft"),
]
"""So many are wanted in so many days."""


def new(model: str, /, **values: Any) -> Any:
    record = Model.get(model)(**values)
    record.save()
    return record


def one(model: str, field: str, value: str) -> Any:
    return Model.get(model).find([(field, "=", value)])[0]


def unit(symbol: str) -> Any:
    return one("product.uom", "symbol", symbol)


def product(code: str) -> Any:
    return one("product.product", "code", code)


def in_days(days: int) -> date:
    return date.today() + timedelta(days)


def add_company() -> None:
    euro = new("currency.currency", name="Euro", code="EUR", rounding=Decimal("0.01"))
    party = new("party.party", name="Roller works (made up)")
    company = new("company.company", party=party, currency=euro)
    user = one("res.user", "login", os.environ["TRYTON_USER"])
    user.companies.append(company)
    user.company = company
    user.save()


def add_product(code: str, symbol: str, **traits: Any) -> Any:
    values = {"name": code.title(), "code": code, "type": "goods", "default_uom": unit(symbol)}
    return new("product.template", **values, **traits).products[0]


def add_bought() -> None:
    supplier = Model.get("party.party")(name="Supplier (made up)")
    supplier.addresses.new()
    supplier.save()
    count = Model.get("stock.inventory")(location=one("stock.location", "code", "STO"))
    for code, (symbol, stock, days) in BOUGHT.items():
        item = add_product(code, symbol, purchasable=True)
        offer = {"template": item.template, "party": supplier, "lead_time": timedelta(days)}
        new("purchase.product_supplier", **offer)
        count.lines.new(product=item, quantity=stock)
    count.click("confirm")
    code, quantity, days = DELIVERY
    purchase = Model.get("purchase.purchase")(party=supplier, invoice_method="manual")
    purchase.delivery_date = in_days(days)
    line = purchase.lines.new()
    line.product, line.quantity, line.unit_price = product(code), quantity, Decimal(1)
    for button in ("quote", "confirm", "process"):
        purchase.click(button)


def add_made() -> None:
    shop, operations = new("production.work.center", name="Shop"), {}
    for name in dict.fromkeys(CENTRES.values()):
        kind = new("production.work.center.category", name=name)
        operations[name] = new("production.routing.operation", name=name, work_center_category=kind)
        for centre in (centre for centre in CENTRES if CENTRES[centre] == name):
            new("production.work.center", name=centre, parent=shop, category=kind)
    for code, (inputs, steps) in MADE.items():
        item = add_product(code, "u", producible=True)
        bom = Model.get("production.bom")(name=code)
        for part, quantity, symbol in inputs:
            line = bom.inputs.new(product=product(part))
            line.unit, line.quantity = unit(symbol), quantity
        bom.outputs.new(product=item, quantity=1)
        bom.save()
        routing = Model.get("production.routing")(name=code)
        routing.boms.append(bom)
        for name in steps:
            routing.steps.new(operation=operations[name])
        routing.save()
        new("product.product-production.bom", product=item, bom=bom, routing=routing)


def add_production(code: str, quantity: int, days: int, state: str) -> None:
    """Of one that is running, the first work is finished and the second has begun."""
    production, item = Model.get("production")(), product(code)
    production.product, production.bom = item, item.boms[0].bom
    production.routing, production.quantity = item.boms[0].routing, quantity
    production.work_center = one("production.work.center", "name", "Shop")
    production.planned_date = in_days(days)
    production.save()
    for button in {"waiting": ["wait"], "running": ["wait", "assign_try", "run"]}.get(state, ()):
        production.click(button)
    if state == "running":
        cycles = [new("production.work.cycle", work=work) for work in production.works]
        for cycle, button in zip(cycles[:1] + cycles, ("run", "do", "run"), strict=True):
            cycle.click(button)


def main() -> None:
    login = [os.environ[f"TRYTON_{name}"] for name in ("URL", "USER", "PASSWORD")]
    with config.set_xmlrpc_session(*login):
        if Model.get("company.company").find():
            sys.exit("This Tryton has a company. Made-up data goes only into an empty database.")
        add_company()
    with config.set_xmlrpc_session(*login):  # A new session, which is in that company.
        add_bought()
        add_made()
        for each in PRODUCTIONS:
            add_production(*each)


if __name__ == "__main__":
    main()
