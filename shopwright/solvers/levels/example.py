"""The example of all the levels: a simulated valve works with a drill, a cell and three lines."""

from datetime import datetime, timedelta
from importlib.resources import files
from pathlib import Path
from random import Random

START = datetime(2026, 1, 5, 6)
ORDERS = 16
QUANTITIES = {"valve": (90, 190), "manifold": (30, 70), "sleeve": (120, 260), "cap": (1500, 4000)}
PRICES = {0: 0.09, 6: 0.21, 7: 0.32, 10: 0.19, 12: 0.12, 15: 0.22, 17: 0.36, 20: 0.18, 22: 0.11}
"""A kWh, from each hour of a usual day."""
PRICED_DAYS = 5

_FIXED = {
    "params/plan.yaml": f"""\
name: Simulated valve works
simulated: true
start: {START:%Y-%m-%dT%H:%M}
zone: Europe/Berlin
objective: value,energy_cost
front: {{points: 12, pick: knee}}
iterations: 100000             # a limit of work and not of time, so that an audit repeats it
workers: 2
notes:
  - The orders, prices and models are made up. No real plant stands behind them.
  - The drill and the cell may finish a hole or an operation after the shift has ended.
""",
    "data/routings.csv": """\
product,step,machine,minutes_each,minutes_fixed,kw,value,spread,pausable,\
recipe_model,recipe_parameters,recipe_jobs,cell_model
valve,1,drill,,,,,,yes,drill.toml,depth=300,2,
valve,2,cell,,5,9,,,yes,,,,cell.json
valve,3,line-1,0.8,,11,2.4,0.15,,,,,
valve,3,line-2,1.2,,5,2.4,0.15,,,,,
manifold,1,drill,,,,,,yes,drill.toml,depth=400,4,
manifold,2,cell,,5,9,7.5,,yes,,,,cell.json
sleeve,1,line-2,1.1,10@0.8 40@0.2,7,,0.1,,,,,
sleeve,1,line-3,1.6,10@0.8 40@0.2,3.5,,0.1,,,,,
sleeve,2,drill,,,,1.1,,yes,drill.toml,depth=350+Fd=0.1,1,
cap,1,line-1,0.15,,14,0.06,0.2,,,,,
cap,1,line-2,0.22,,8,0.06,0.2,,,,,
cap,1,line-3,0.3,,4.5,0.06,0.1,,,,,
""",
    "data/machines.csv": "machine,calendar\n"
    + "".join(f"{name},two shifts\n" for name in ("drill", "cell", "line-1", "line-2", "line-3")),
    "data/shifts.csv": "calendar,days,start,end\ntwo shifts,Mon-Fri,06:00,22:00\n",
    "data/changeovers.csv": "from,to,minutes\n*,*,15\n",
}


def write_example(folder: Path, seed: int = 0) -> None:
    """Writes `params/` and `data/`. The seed draws the orders and the prices."""
    random = Random(seed)
    texts = _FIXED | _book(random) | {"data/tariff.csv": _tariff(random)}
    for name in ("drill.toml", "cell.json"):
        texts[f"data/models/{name}"] = (files(__package__) / "templates" / name).read_text("utf-8")
    for name, text in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8", newline="\n")


def _when(hours: float) -> str:
    return f"{START + timedelta(hours=hours):%Y-%m-%d %H:%M}"


def _book(random: Random) -> dict[str, str]:
    """An order earns a bonus if it is early, its price on time, and less with each day after."""
    orders, curves = ["order,product,quantity,due"], ["order,time,share"]
    for number in range(ORDERS):
        product, name = list(QUANTITIES)[number % len(QUANTITIES)], f"W{101 + number}"
        least, most = QUANTITIES[product]
        quantity = round(least + (most - least) * random.random())
        due = 24 * int(3 * random.random()) + 8 + int(9 * random.random())
        orders.append(f"{name},{product},{quantity},{_when(due)}")
        points = ((due - 8, 1.01), (due, 1), (due + 24, 0.96), (due + 96, 0.8))
        curves += [f"{name},{_when(hours)},{share}" for hours, share in points]
    return {
        "data/orders.csv": "\n".join([*orders, ""]),
        "data/curves.csv": "\n".join([*curves, ""]),
    }


def _tariff(random: Random) -> str:
    rows = ["start,price"]
    for day in range(PRICED_DAYS):
        level = 0.75 + 0.5 * random.random()
        rows += [
            f"{_when(24 * day + hour - START.hour)},{price * level:.3f}"
            for hour, price in PRICES.items()
        ]
    return "\n".join([*rows, ""])
