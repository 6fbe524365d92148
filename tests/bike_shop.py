"""A plant with material, small enough to work out by hand. From Monday 06:00, in minutes:

    lacer   wheel@A/1/1 2880-2908
    bench   C/1/1 600-605            A/1/1 2908-2938

A takes 20 wheels, of which 6 are in stock. The other 14 take 448 spokes, which come in boxes of 500
after two days, and 14 of grease, which no table names. C waits for 5 bells that arrive at 600.
B and D need 3 and 4 lamps, and there are only 2.
"""

from shopwright.model import Lot
from tests.apps.web import plants

ITEM = "<i>spoke</i>"
TABLES = {
    "orders": "order,product,quantity,due,split\n"
    "A,bike,10,1000,no\nB,lit,3,500,no\nC,trike,5,100,no\nD,lit,4,900,no\n",
    "routings": "product,machine,minutes_each\n"
    "bike,bench,3\ntrike,bench,1\nlit,bench,1\nwheel,lacer,2\n",
    "bom": "product,component,quantity_each\n"
    f"bike,wheel,2\nwheel,{ITEM},32\nwheel,grease,1\ntrike,bell,1\nlit,lamp,1\n",
    "stock": "item,quantity\nwheel,6\nlamp,2\n",
    "receipts": "item,time,quantity\nbell,600,5\n",
    "items": f"item,lead_days,multiple\n{ITEM},2,500\n",
}
PLAN = (
    Lot("C/1/1", "C", "trike", 1, "bench", "", 5, 600, 600, 605),
    Lot("wheel@A/1/1", "wheel@A", "wheel", 1, "lacer", "", 14, 2880, 2880, 2908),
    Lot("A/1/1", "A", "bike", 1, "bench", "", 10, 2908, 2908, 2938),
)


def make_plant(folder):
    return plants.make_plant(folder, TABLES)
