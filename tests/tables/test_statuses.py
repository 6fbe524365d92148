import pytest

from shopwright import read
from shopwright.tables.mapping.statuses import means_closed
from tests.intake.onboarding.test_guessing import RATES, drafted

BOOK = "Order,Item,Qty,Status\nA1,gear,10,Open\nA2,pin,20,{}"


@pytest.mark.parametrize("status", ["Completed", "REL CNF TECO", "Terminée", "komplett geliefert"])
def test_a_status_may_mean_closed(status):
    assert means_closed(status)


@pytest.mark.parametrize("status", ["Open", "Not completed", "Partially shipped", "PCNF REL", ""])
def test_a_status_with_work_left_does_not(status):
    assert not means_closed(status)


def next_week(plant, status):
    (plant / "data/raw/book.csv").write_text(BOOK.format(status))
    found = read(plant)
    said = [note.text for note in found.notes if note.warning and "Status" in note.text]
    return [order.order for order in found.orders], " ".join(said)


@pytest.mark.parametrize("first", ["Cancelled", "Released"])
def test_a_drafted_mapping_names_a_status_that_it_has_not_seen(tmp_path, first):
    drafted(tmp_path, {"book.csv": BOOK.format(first), "rates.csv": RATES})
    assert next_week(tmp_path, first)[1] == next_week(tmp_path, "OPEN")[1] == ""
    orders, said = next_week(tmp_path, "Completed")
    assert orders == ["A1"] and "'Completed' (1), which is new. They are left out" in said
    orders, said = next_week(tmp_path, "On hold")
    assert orders == ["A1", "A2"] and "'On hold' (1), which is new. They are kept" in said


@pytest.mark.parametrize(
    ("more", "warns"),
    [
        ("where: {Status: {not: [Cancelled]}}", True),
        ("ignore: [Status]", True),
        ("where: {Status: {seen: [Open, Completed]}}", False),
    ],
)
def test_a_mapping_that_plans_a_closed_order_says_so_unless_it_is_meant(tmp_path, more, warns):
    drafted(tmp_path, {"rates.csv": RATES})
    with (tmp_path / "params/sources.yaml").open("a") as file:
        file.write("orders:\n  files: data/raw/book.csv\n")
        file.write(f"  columns: {{product: Item, quantity: Qty}}\n  {more}\n")
    orders, said = next_week(tmp_path, "Completed")
    assert orders == ["A1", "A2"] and ("reads as closed" in said) == warns
