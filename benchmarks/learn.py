"""The learner beside known truths, and on a month of 1 Hz power. Run: python -m benchmarks.learn"""

import json
import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from time import monotonic

import duckdb
import numpy as np
import pandas as pd

from benchmarks.plants import SHARED, plant_folder
from shopwright.intake.learn import learn
from shopwright.intake.learn.example import write_example
from shopwright.intake.learn.simulator import IDLE_KW, START, Simulation, simulate, spoil
from shopwright.tables import ingest, read_settings

DAYS = 30
MONTH = Path(gettempdir()) / "shopwright-month-of-power"
"""Kept between runs, since it takes longer to write than to learn."""
TELEMETRY = {"hours": 1115.29, "kWh": 1178.98, "pieces": 40067}
"""Plain sums over all samples."""

# Within each day, machines and seconds are shuffled. One hour in 33 is an outage that reads 0, and
# one sample in 1,000 is wild.
_SECONDS = f"""
COPY (
    WITH draws AS (
        SELECT (day * 2678400 + place * 1000003 % 2678400) AS n
        FROM range({DAYS}) days(day), range(2678400) places(place)
    ), samples AS (
        SELECT n, n % 31 AS line, n // 31 AS second, second // 60 AS minute FROM draws
    )
    SELECT machine, TIMESTAMP '{START}' + to_seconds(second - {DAYS} * 86400) AS time,
        CASE WHEN hash(line, second // 3600) % 33 = 0 THEN 0 WHEN hash(n) % 1000 = 0 THEN 9999
        ELSE round(kw * (0.8 + hash(n + 1) % 4001 / 10000), 1) END::FLOAT AS kw
    FROM samples JOIN minutes USING (line, minute)
) TO '{{path}}' (FORMAT parquet)
"""


def write_month(plant: Simulation, folder: Path) -> None:
    """The example plant, with a sample of each of its 31 machines every second."""
    write_example(folder)
    minutes = pd.concat(
        _minutes(line, runs.merge(plant.truth))
        for line, (_, runs) in enumerate(plant.runs.groupby("machine"))
    )
    with duckdb.connect() as database:
        database.execute("SET enable_progress_bar = false").register("minutes", minutes)
        database.execute(_SECONDS.format(path=folder / "data" / "raw" / "power.parquet"))
    (folder / "complete").touch()


def _minutes(line: int, runs: pd.DataFrame) -> pd.DataFrame:
    time = pd.date_range(end=START, periods=DAYS * 1440 + 1, freq="min")[:-1]
    run = pd.IntervalIndex.from_arrays(runs["start"], runs["end"], "left").get_indexer(time)
    kw = np.where(run < 0, IDLE_KW, runs["kw"].to_numpy()[run])
    return pd.DataFrame(
        {"line": line, "machine": runs["machine"][0], "minute": range(len(time)), "kw": kw}
    )


def errors(found: pd.DataFrame, truth: pd.DataFrame, figure: str) -> pd.Series:
    keys = ["product", "machine"]
    return found.set_index(keys)[figure] / truth.set_index(keys)[figure] - 1


def month_of_power() -> None:
    plant = simulate(days=DAYS)
    if not (MONTH / "complete").exists():
        write_month(plant, MONTH)
    with TemporaryDirectory() as out:
        began = monotonic()
        command = [sys.executable, "-m", "shopwright", "learn", str(MONTH), "--out", out, "--json"]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        seconds = monotonic() - began
        summary = json.loads(Path(out, "summary.json").read_text())
        worst = errors(pd.read_csv(Path(out, "routings.csv")), plant.truth, "kw").abs().max()
    gb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 2**20
    rows = sum(tally["read"] for tally in summary["ledger"] if tally["table"] == "power")
    print("| samples | seconds | peak GB | worst error of kw |\n|--:|--:|--:|--:|")
    print(f"| {rows:,} | {seconds:.1f} | {gb:.2f} | {worst:.2%} |\n")


def accuracy(days: int = 150) -> None:
    plant = spoil(simulate(days=days))
    with TemporaryDirectory() as name:
        folder = Path(name)
        plant.runs.to_parquet(folder / "runs.parquet", index=False)
        plant.power.to_parquet(folder / "power.parquet", index=False)
        settings = read_settings(folder, start=START.isoformat())
        found = learn(ingest(folder, settings), settings).routings
    runs = plant.runs.assign(minutes=(plant.runs["end"] - plant.runs["start"]).dt.total_seconds())
    sums = runs.groupby(["product", "machine"], as_index=False)[["minutes", "good"]].sum()
    plain = sums.assign(minutes_each=sums["minutes"] / 60 / sums["good"])
    print("| figure | mean error | worst error |\n|---|--:|--:|")
    for label, table, figure in (
        ("`minutes_each`, plain sums", plain, "minutes_each"),
        ("`minutes_each`, learned", found, "minutes_each"),
        ("`kw`, learned", found, "kw"),
    ):
        error = errors(table, plant.truth, figure)
        print(f"| {label} | {error.mean():+.2%} | {error.abs().max():.2%} |")
    print()


def telemetry() -> None:
    if not (SHARED / "data" / "telemetry").exists():
        print("No telemetry data beside the checkout.")
        return
    with plant_folder("telemetry") as folder:
        settings = read_settings(folder)
        found = learn(ingest(folder, settings), settings).routings
    kwh = (found["kw"] * found["hours"]).sum()
    learned = {"hours": found["hours"].sum(), "kWh": kwh, "pieces": found["pieces"].sum()}
    print("| telemetry | all samples | learned |\n|---|--:|--:|")
    for name, total in TELEMETRY.items():
        print(f"| {name} | {total:,} | {round(learned[name], 2):,} |")


if __name__ == "__main__":
    month_of_power()
    accuracy()
    telemetry()
