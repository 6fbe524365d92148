"""A night with material, on the plant of tests/flows/plants.py."""

from shopwright.tables.formats.csv_files import read_rows
from tests.flows.plants import EXPORT, ORDERS, ROUTINGS, audit, command, latest, run, write


def proposals(folder):
    return {row["order"]: row["quantity"] for row in read_rows(folder / "proposals.csv")}


def test_a_proposal_that_has_begun_goes_on_under_its_name_and_the_run_is_audited(plant):
    """The next day B is closed, and 30 of its blanks are in stock. The other 10 will serve D."""
    write(plant, "data/routings.csv", ROUTINGS + "blank,press,1,1\n")
    write(plant, "data/bom.csv", "product,component,quantity_each\nnut,blank,1\n")
    assert proposals(run(plant, "--method", "edd")) == {"blank@B": "40", "blank@D": "10"}

    write(plant, EXPORT, ORDERS.replace("B,nut,40", "E,nut,35"))
    write(plant, "data/stock.csv", "item,quantity\nblank,30\n")
    write(plant, "data/progress.csv", "order,step,done,machine\nblank@B,1,30,press\n")
    assert proposals(run(plant, "--method", "edd")) == {"blank@B": "40", "blank@D": "5"}

    write(plant, "events.csv", "time,kind,lot,quantity\n2026-01-05T06:12,scrap,D/1/1,4\n")
    repair = ("--events", plant / "events.csv", "--now", "2026-01-05T06:12", "--method", "push")
    command("replan", plant, latest(plant) / "plan.csv", "--plant", plant, *repair)
    assert proposals(latest(plant)) == {"blank@B": "40", "blank@D": "5", "blank@D~2": "4"}
    assert audit(plant)["ok"]
