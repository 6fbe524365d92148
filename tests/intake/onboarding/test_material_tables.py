"""Made-up exports of bills of materials, stock and purchases. What is expected is read off them."""

import pytest

import shopwright
from shopwright.model import Component, Item, Receipt, Stock
from tests.intake.onboarding.test_guessing import drafted

DAY = 1440
SHOP = {
    "jobs.csv": "Job,Part No,Qty,Due Date\nJ-101,BIKE,10,2026-01-20\nJ-102,TRIKE,4,2026-01-22\n",
    "routes.csv": "Part No,Work Centre,Cycle time (min)\n"
    "BIKE,bench,30\nTRIKE,bench,40\nWHEEL,lacer,12\n",
}
BILLS = "BIKE,WHEEL,2\nTRIKE,WHEEL,3\nWHEEL,SPOKE,32\nWHEEL,RIM,1\nBIKE,PAINT,0.25\n"


def plant_of(folder, files):
    drafted(folder, SHOP | files)
    return shopwright.read(folder, start="2026-01-05")


@pytest.mark.parametrize(
    ("name", "header"),
    [
        ("bom.csv", "Parent Item,Component Item,Qty Per"),
        ("export7.csv", "Item,Component,Quantity"),
        ("Bill of materials.csv", "Assembly No,Part No,Qty per Assembly"),
        ("Stueckliste.csv", "Material,Komponente,Menge"),
        ("nomenclature.csv", "Produit,Composant,Quantité"),
        ("recipes.csv", "Product,Ingredient,Usage (kg)"),
    ],
)
def test_a_bill_of_materials(tmp_path, name, header):
    plant = plant_of(tmp_path, {name: f"{header}\n{BILLS}"})
    rows = (line.split(",") for line in BILLS.split())
    assert plant.bom == tuple(Component(a, b, float(each)) for a, b, each in rows)
    assert [o.order for o in plant.orders if not o.proposed_for] == ["J-101", "J-102"]


BOM = {"bom.csv": f"Parent,Component,Qty\n{BILLS}"}


@pytest.mark.parametrize(
    ("name", "header"),
    [
        ("inventory.csv", "Item,Bin,Qty"),
        ("export8.csv", "Part No,Location,Qty on Hand"),
        ("Lagerbestand.csv", "Artikelnummer,Lagerort,Bestand"),
    ],
)
def test_stock(tmp_path, name, header):
    plant = plant_of(tmp_path, BOM | {name: f"{header}\nWHEEL,A1,6\nRIM,A2,90\nRIM,B7,10\n"})
    assert plant.stock == (Stock("WHEEL", 6), Stock("RIM", 90), Stock("RIM", 10))


@pytest.mark.parametrize(
    ("name", "header"),
    [
        ("open_pos.csv", "PO No,Supplier,Item,Order Date,Qty Ordered,Qty Received,Due Date,Status"),
        (
            "Bestellungen.csv",
            "Bestellung,Lieferant,Artikel,Bestelldatum,Menge,Geliefert,Liefertermin,Status",
        ),
    ],
)
def test_open_purchases_less_what_has_come(tmp_path, name, header):
    rows = (
        "P-1,Acme,SPOKE,2025-12-20,2000,500,2026-01-07,Open\n"
        "P-2,Birch,RIM,2025-12-21,40,0,2026-01-09,Open\n"
        "P-3,Birch,RIM,2025-12-22,99,0,2026-01-12,Cancelled\n"
    )
    plant = plant_of(tmp_path, BOM | {name: f"{header}\n{rows}"})
    assert plant.receipts == (Receipt("SPOKE", 2 * DAY, 1500), Receipt("RIM", 4 * DAY, 40))
    assert [o.order for o in plant.orders if not o.proposed_for] == ["J-101", "J-102"]


def test_an_item_master_that_holds_the_stock_too(tmp_path):
    master = "Item,On Hand,Lead Time (days),MOQ,Pack Size,Safety Stock\n"
    master += "SPOKE,100,14,1000,500,200\nRIM,5,21,10,5,0\n"
    plant = plant_of(tmp_path, BOM | {"parts.csv": master})
    assert plant.stock == (Stock("SPOKE", 100), Stock("RIM", 5))
    assert plant.items == (Item("SPOKE", 14, 1000, 500, 200), Item("RIM", 21, 10, 5, 0))


@pytest.mark.parametrize(("header", "each"), [("Qty Required", 2), ("Qty per unit", 20)])
def test_an_orders_own_requirements(tmp_path, header, each):
    needs = f"Job,Part No,Material,{header}\nJ-101,BIKE,RIM,20\nJ-101,BIKE,HUB,20\n"
    plant = plant_of(tmp_path, {"requirements.csv": needs + "J-102,TRIKE,RIM,12\nJ-7,BIKE,RIM,1\n"})
    assert [(row.for_order, row.component) for row in plant.bom] == [
        ("J-101", "RIM"),
        ("J-101", "HUB"),
        ("J-102", "RIM"),
    ]
    assert plant.bom[0].quantity_each == each


def test_a_customers_purchase_orders_stay_the_order_book(tmp_path):
    book = "PO No,Item,Qty,Delivery Date\nP-1,BIKE,3,2026-01-20\nP-2,WHEEL,8,2026-01-21\n"
    found = drafted(tmp_path, {"routes.csv": SHOP["routes.csv"], "purchase_orders.csv": book} | BOM)
    assert found.keys() == {"orders", "routings", "bom"}


def test_a_lead_time_in_weeks_is_not_taken_for_days_in_silence(tmp_path):
    drafted(tmp_path, SHOP | BOM | {"parts.csv": "Item,Lead time (weeks)\nSPOKE,2\nRIM,3\n"})
    assert "CHECK: Its header names another unit" in (tmp_path / "params/sources.yaml").read_text()
