"""A simulated plant of parallel lines, whose true rates are known and whose logs have faults."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.random import Generator

START = pd.Timestamp("2026-03-02 06:00")
"""Where the logs end and the plan begins."""

DAY = 1440
IDLE_KW = 1.5
TYPO_SHARE = 0.01


@dataclass(frozen=True)
class Simulation:
    truth: pd.DataFrame
    """The `minutes_each`, `kw` and `spread` of each product and machine."""
    orders: pd.DataFrame
    runs: pd.DataFrame
    power: pd.DataFrame


def simulate(
    seed: int = 0, machines: int = 31, products: int = 57, days: int = 30, sample_minutes: int = 15
) -> Simulation:
    """A plant with faultless logs of the `days` before START."""
    rng = np.random.default_rng(seed)
    truth = _truth(rng, machines, products)
    runs = pd.concat([_runs(rng, able, days) for _, able in truth.groupby("machine")])
    runs = runs.sort_values(["start", "machine"], ignore_index=True)
    orders = _orders(rng, truth["product"].unique().tolist())
    under_way = runs.drop_duplicates("product", keep="last").tail(products // 5)
    runs["order"] = under_way["product"].map(orders.set_index("product")["order"])
    power = pd.concat(_power(rng, own, days, sample_minutes) for _, own in runs.groupby("machine"))
    columns = ["machine", "product", "order", "start", "end", "good", "scrap"]
    return Simulation(truth, orders, runs[columns], power.reset_index(drop=True))


def spoil(simulation: Simulation, seed: int = 0) -> Simulation:
    """The same plant with logs as people and meters leave them."""
    rng = np.random.default_rng(seed)
    runs = _mistype(rng, simulation.runs)
    power = _break_meters(rng, simulation.power)
    return replace(simulation, runs=_export_twice(runs), power=_export_twice(power))


def slowed(simulation: Simulation, routings: pd.DataFrame, days: int, factor: float) -> Simulation:
    """The same plant, if a piece of some routings had taken longer in the last days."""
    runs, keys = simulation.runs, ["product", "machine"]
    chosen = runs.set_index(keys).index.isin(routings.set_index(keys).index)
    lately = runs["start"] >= START - pd.Timedelta(days=days)
    good = runs["good"].mask(lately & chosen, (runs["good"] / factor).round().astype(int))
    return replace(simulation, runs=runs.assign(good=good))


def hungrier(
    simulation: Simulation, routings: pd.DataFrame, days: int, factor: float
) -> Simulation:
    """The same plant, if some routings had drawn more power in the last days."""
    runs, power = simulation.runs.merge(routings[["product", "machine"]]), simulation.power.copy()
    lately = runs[runs["start"] >= START - pd.Timedelta(days=days)]
    for machine, own in lately.groupby("machine"):
        samples = power.loc[power["machine"] == machine, "time"]
        spans = pd.IntervalIndex.from_arrays(own["start"], own["end"], "left")
        run = spans.get_indexer(pd.Index(samples))
        power.loc[samples.index[run >= 0], "kw"] *= factor
    return replace(simulation, power=power)


def _truth(rng: Generator, machines: int, products: int) -> pd.DataFrame:
    pace, size = rng.uniform(0.8, 1.25, machines), rng.uniform(15, 60, machines)
    rows = []
    for product in range(products):
        minutes, load = rng.uniform(0.3, 1.0), rng.uniform(0.8, 1.2)
        spread, first = rng.uniform(0.02, 0.06), product % machines
        others = rng.permutation(np.delete(np.arange(machines), first))[: rng.integers(1, 8)]
        rows += [
            (
                f"P{product + 1:02}",
                f"L{machine + 1:02}",
                minutes * pace[machine] * rng.uniform(0.85, 1.2),
                size[machine] * load * rng.uniform(0.9, 1.1),
                spread,
            )
            for machine in sorted([first, *others])
        ]
    return pd.DataFrame(rows, columns=["product", "machine", "minutes_each", "kw", "spread"])


def _runs(rng: Generator, able: pd.DataFrame, days: int) -> pd.DataFrame:
    """One machine makes its products in turn, a few hours each, with a pause between."""
    count = days * DAY // 120
    runs = able.iloc[np.arange(count) % len(able)].reset_index(drop=True)
    good = (rng.uniform(120, 300, count) / runs["minutes_each"]).round().astype(int)
    sigma = np.sqrt(np.log1p(runs["spread"] ** 2))
    minutes = (good * runs["minutes_each"] * rng.lognormal(-(sigma**2) / 2, sigma)).round()
    end = (minutes + rng.integers(5, 60, count)).cumsum() - days * DAY
    runs = runs.assign(
        start=START + pd.to_timedelta(end - minutes, unit="min"),
        end=START + pd.to_timedelta(end, unit="min"),
        good=good,
        scrap=rng.binomial(good, 0.02),
    )
    return runs[end <= 0]


def _power(rng: Generator, runs: pd.DataFrame, days: int, sample_minutes: int) -> pd.DataFrame:
    time = START + pd.to_timedelta(np.arange(-days * DAY, 0, sample_minutes), unit="min")
    run = pd.IntervalIndex.from_arrays(runs["start"], runs["end"], "left").get_indexer(time)
    kw = np.where(run < 0, IDLE_KW, runs["kw"].to_numpy()[run]) * rng.normal(1, 0.04, len(time))
    return pd.DataFrame({"machine": runs["machine"].iloc[0], "time": time, "kw": kw.round(1)})


def _orders(rng: Generator, products: list[str]) -> pd.DataFrame:
    due = START.normalize() + pd.to_timedelta(rng.integers(2, 7, len(products)), unit="D")
    return pd.DataFrame(
        {
            "order": [f"SIM-{number + 1:03}" for number in range(len(products))],
            "product": products,
            "quantity": rng.integers(100, 901, len(products)) * 10,
            "due": due.date,
        }
    )


def _mistype(rng: Generator, runs: pd.DataFrame) -> pd.DataFrame:
    """A digit too many, a digit too few, or an end on the wrong day."""
    slip = np.where(rng.random(len(runs)) < TYPO_SHARE, rng.integers(0, 4, len(runs)), -1)
    good = np.select([slip == 0, slip == 1], [runs["good"] * 10, runs["good"] // 10], runs["good"])
    days = np.select([slip == 2, slip == 3], [1, -1], 0)
    return runs.assign(good=good, end=runs["end"] + pd.to_timedelta(days, unit="D"))


def _break_meters(rng: Generator, power: pd.DataFrame) -> pd.DataFrame:
    """Stretches of missing samples and of zeros, single wild readings, and no order."""
    stretch = np.arange(len(power)) // 40
    fault = rng.random(stretch[-1] + 1)[stretch]
    wild = rng.random(len(power)) < 0.001
    kw = np.select([fault < 0.03, wild], [0.0, 9999.0], power["kw"])
    spoiled = power.assign(kw=kw)[fault < 0.97]
    late = np.arange(len(spoiled)) + rng.integers(0, 4, len(spoiled))
    return spoiled.iloc[np.argsort(late, kind="stable")]


def _export_twice(log: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([log, log.iloc[len(log) // 2 : len(log) // 2 + len(log) // 30]])
