"""Small logs for the learner's tests, typed as the readers would leave them."""

import pandas as pd

from shopwright.intake.learn import learn
from shopwright.intake.learn.simulator import START
from shopwright.tables import Ingested, Power, Settings, Tally
from shopwright.tables.ingested import typed_frame
from shopwright.tables.schema import FILE, ROW, TABLES

SHIFT = 480


def ingested(**tables):
    """Each table is a list of rows, or a frame. Times are minutes."""
    frames = {name: _frame(name, pd.DataFrame(rows)) for name, rows in tables.items()}
    ledger = tuple(
        Tally(name, file, size, size, 0, 0)
        for name, frame in frames.items()
        for file, size in frame[FILE].value_counts(sort=False).items()
    )
    power = Power(frames.pop("power")) if "power" in frames else None
    return Ingested(frames, power, ledger)


def learned(**tables):
    return learn(ingested(**tables), Settings())


def routings(*keys, **tables):
    """The learned routings by the keys, or by product and machine."""
    return learned(**tables).routings.set_index(list(keys or ("product", "machine")))


def run(start, end, good, product="A", machine="M1", **more):
    return dict(machine=machine, product=product, start=start, end=end, good=good, **more)


def shifts(goods, first=0, **more):
    """One run a shift, end to end."""
    return [run(n * SHIFT, (n + 1) * SHIFT, good, **more) for n, good in enumerate(goods, first)]


def in_minutes(simulation):
    """A simulation's logs, without the rows that the readers reject."""
    runs, power = simulation.runs, simulation.power
    minute = pd.Timedelta(minutes=1)
    runs = runs.assign(start=(runs["start"] - START) / minute, end=(runs["end"] - START) / minute)
    return {
        "runs": runs[runs["end"] >= runs["start"]],
        "power": power.assign(time=(power["time"] - START) / minute),
    }


def _frame(name, rows):
    rows = rows.reset_index(drop=True)
    defaults = {FILE: f"{name}.csv", ROW: rows.index + 2}
    if name == "runs":
        defaults["kind"] = "run"
    rows = rows.assign(**{c: value for c, value in defaults.items() if c not in rows})
    rows = rows.fillna({c: value for c, value in defaults.items() if c != ROW})
    return typed_frame(TABLES[name], {column: rows[column] for column in rows})
