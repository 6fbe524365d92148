"""A factory small enough to work out by hand. From Monday 06:00, in minutes:

    saw    A/1/1 0-20 (Ann)   B/1/1 20-30 (Ann)
    lathe                                     C/1/1 30-55 (Ann)
    HT                        A/2/1 + B/2/1 30-90 (Bo)         C/2/1 90-150 (Bo)
    PLATE                                     A/3/1 90-290, B/3/1 90-290

HT holds 45 pieces, and C is for 12.5 of them. PLATE is unlimited.
"""

from dataclasses import replace

from shopwright.model import Lot, Stint
from tests.apps.web import plants

TABLES = {
    "orders": "order,product,quantity,due,customer\n"
    "A,gear,20,300,Acme\nB,gear,10,280,Birch\nC,bar,12.5,600,\n",
    "routings": "product,step,operation,machine,minutes_each,minutes_fixed,family,operator_skill\n"
    "gear,1,Saw,saw,1,0,,cutting\ngear,2,Harden,HT,0,60,steel,oven\ngear,3,Plate,PLATE,0,200,,\n"
    "bar,1,Turn,lathe,2,0,,cutting\nbar,2,Harden,HT,0,60,steel,oven\n",
    "machines": "machine,count,load_capacity\nHT,1,45\nPLATE,unlimited,\n",
    "operators": "operator,skills\nAnn,cutting\nBo,oven\n",
}


def lot(order, step, machine, start, end, operator="", load=""):
    product, quantity = {"A": ("gear", 20), "B": ("gear", 10), "C": ("bar", 12.5)}[order]
    made = Lot(f"{order}/{step}/1", order, product, step, machine, "", quantity, start, start, end)
    return replace(made, load=load, operators=(Stint(operator, start, end),) if operator else ())


PLAN = (
    lot("A", 1, "saw", 0, 20, "Ann"),
    lot("B", 1, "saw", 20, 30, "Ann"),
    lot("C", 1, "lathe", 30, 55, "Ann"),
    lot("A", 2, "HT", 30, 90, "Bo", "HT/1"),
    lot("B", 2, "HT", 30, 90, "Bo", "HT/1"),
    lot("C", 2, "HT", 90, 150, "Bo", "HT/2"),
    lot("A", 3, "PLATE", 90, 290),
    lot("B", 3, "PLATE", 90, 290),
)


def make_plant(folder, **settings):
    return plants.make_plant(folder, TABLES, show=["customer"], **settings)
