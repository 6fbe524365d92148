"""Time and memory of every stage, at a usual size and at ten times it. Linux only.

python -m benchmarks.scaling [STAGE ...] [--operations N] [--days N]

All plants are simulated. Each stage has a process of its own, and first runs on a small plant, so
that imports and compiled code are not counted. Time is CPU time. Memory is the peak of what the
stage adds to its process, with its inputs already loaded.
"""

import argparse
import ctypes
import gc
import json
import pickle
import re
import subprocess
import sys
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property, partial
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from time import process_time

import shopwright
from benchmarks.shops import generated_shop
from shopwright import tables
from shopwright.model import Clock, Plant, Result

SCALES = {"small": 0.1, "usual": 1, "tenfold": 10}
ITERATIONS = 2000
SAMPLES = 200
Work = Callable[[], object]


@dataclass
class Case:
    """The plants of one size: a log of `days`, a shop of `operations`, and a plant of lines."""

    folder: Path
    scale: float
    operations: int
    days: int

    @cached_property
    def settings(self) -> tables.Settings:
        from shopwright.intake.learn.simulator import START

        return tables.Settings(start=START)

    @cached_property
    def logs(self) -> Path:
        from shopwright.intake.learn.simulator import simulate, spoil

        folder = self.folder / "logs"
        if not folder.exists():
            plant = spoil(simulate(days=max(6, round(self.days * self.scale))))
            folder.mkdir(parents=True)
            plant.orders.to_csv(folder / "orders.csv", index=False)
            plant.runs.to_csv(folder / "runs.csv", index=False, date_format="%Y-%m-%d %H:%M")
            plant.power.to_parquet(folder / "power.parquet", index=False)
        return folder

    @cached_property
    def ingested(self) -> tables.Ingested:
        folder = self.folder / "ingested"
        if not folder.exists():
            tables.ingest(self.logs, self.settings).save(folder)
        return tables.Ingested.load(folder)

    @cached_property
    def shop(self) -> Plant:
        operations = round(self.operations * self.scale)
        plant = generated_shop(operations, 0, objective="tardiness,makespan")
        return replace(plant, clock=Clock(datetime(2026, 1, 5), "Europe/Berlin"))

    @cached_property
    def result(self) -> Result:
        path = self.folder / "result.pickle"
        if not path.exists():
            path.write_bytes(pickle.dumps(shopwright.solve(self.shop, method="edd")))
        return pickle.loads(path.read_bytes())

    def scratch(self) -> Path:
        return Path(mkdtemp(dir=self.folder))


def ingest_csv(case: Case) -> Work:
    return partial(tables.ingest, case.logs, case.settings)


def ingest_xlsx(case: Case) -> Work:
    import pandas as pd

    book = case.scratch() / "runs.xlsx"
    runs = pd.read_csv(case.logs / "runs.csv", parse_dates=["start", "end"])
    runs.to_excel(book, index=False, engine="xlsxwriter")
    return partial(tables.ingest, book, case.settings)


def learn(case: Case) -> Work:
    from shopwright.intake import learn

    return partial(learn.learn, case.ingested, case.settings)


def backtest(case: Case) -> Work:
    from shopwright.intake.backtest import Dates, backtest

    return partial(backtest, case.ingested, case.settings, Dates(count=2))


def build(case: Case) -> Work:
    from shopwright.tasks import stages

    source, ingested = case.scratch(), case.scratch()
    tables.write_model(case.shop, source)
    settings = tables.read_settings(source)
    stages.ingest(source, settings, None, ingested)
    return partial(stages.build, ingested, case.scratch(), settings, case.scratch())


def optimise_shop(case: Case) -> Work:
    return partial(shopwright.solve, case.shop, method="search", iterations=ITERATIONS, workers=1)


def optimise_lines(case: Case) -> Work:
    from benchmarks.lines import line_plant

    plant = line_plant(0, max(3, round(31 * case.scale)), round(57 * case.scale))
    return partial(shopwright.solve, plant, iterations=ITERATIONS, workers=1)


def check(case: Case) -> Work:
    return partial(shopwright.check, case.shop, case.result.plan)


def bounds(case: Case) -> Work:
    from shopwright.evaluate.bounds.objectives import bounds

    return partial(bounds, case.shop)


def simulate(case: Case) -> Work:
    from shopwright.solvers.uncertainty.simulation import simulate

    routings = tuple(replace(row, spread=0.2) for row in case.shop.routings)
    return partial(simulate, replace(case.shop, routings=routings), case.result.plan, SAMPLES)


def replan(case: Case) -> Work:
    from shopwright.model.events import Event
    from shopwright.solvers.repair.solve import replan

    now = round(case.result.measures["makespan"] / 4)
    events = [Event(now, "down", "M1", until=now + 300)]
    effort = {"iterations": ITERATIONS, "workers": 1}
    return partial(replan, case.shop, case.result.plan, now, events, **effort)


def explain(case: Case) -> Work:
    """Of the order that ends last."""
    from shopwright.evaluate.explain import explain

    last = max(case.result.plan, key=lambda lot: lot.end)
    return partial(explain, case.shop, case.result.plan, last.order)


def report(case: Case) -> Work:
    from shopwright.report import write_report

    return partial(write_report, case.scratch() / "report.html", case.result)


def workbook(case: Case) -> Work:
    from shopwright.report import write_workbook

    return partial(write_workbook, case.scratch() / "plan.xlsx", case.result)


def snapshot(case: Case) -> Work:
    """Into DVC and out again."""
    from shopwright.tasks.layout import create_plant
    from shopwright.tasks.versions import Store

    plant, files = case.scratch(), {path.name: path for path in case.logs.iterdir()}
    create_plant(plant)

    def work() -> None:
        with closing(Store(plant)) as store:
            store.restore(store.add(files).md5, case.scratch())

    return work


def audit(case: Case) -> Work:
    """What an audit does after restoring: it builds the model again, and checks the plan."""
    from shopwright.tasks import stages
    from shopwright.tasks.hashing import file_hashes

    source, run, ingested, built = (case.scratch() for _ in range(4))
    tables.write_model(case.shop, source)
    tables.write_plan(case.result.plan, case.shop, run / stages.PLAN)

    def work() -> None:
        settings = stages.settle(source, {})
        stages.ingest(source, settings, None, ingested)
        stages.build(ingested, case.scratch(), settings, built)
        assert file_hashes(built / stages.MODEL) == file_hashes(source)
        plant = shopwright.read(source)
        assert shopwright.check(plant, tables.read_plan(run / stages.PLAN, plant)).ok

    return work


def diff(case: Case) -> Work:
    """Of two runs in which every lot and every rate differs."""
    from shopwright.tasks.changes import Side, compare

    slower = tuple(replace(row, minutes_each=row.minutes_each + 1) for row in case.shop.routings)
    later = tuple(replace(lot, start=lot.start + 5, end=lot.end + 5) for lot in case.result.plan)
    old = Side(case.shop, case.result.plan, {}, {})
    return partial(compare, old, Side(replace(case.shop, routings=slower), later, {}, {}))


STAGES = {
    "ingest-csv": ingest_csv,
    "ingest-xlsx": ingest_xlsx,
    "learn": learn,
    "backtest": backtest,
    "snapshot": snapshot,
    "build": build,
    "optimise-shop": optimise_shop,
    "optimise-lines": optimise_lines,
    "check": check,
    "bounds": bounds,
    "simulate": simulate,
    "replan": replan,
    "explain": explain,
    "report.html": report,
    "plan.xlsx": workbook,
    "audit": audit,
    "diff": diff,
}


def measured(work: Work) -> tuple[float, float]:
    """CPU seconds, and megabytes."""

    def megabytes(name: str) -> float:
        return int(re.findall(rf"{name}:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1000

    gc.collect()
    ctypes.CDLL(None).malloc_trim(0)  # Else the work could live in what was freed before it.
    Path("/proc/self/clear_refs").write_text("5")  # The peak begins anew.
    held, began = megabytes("VmRSS"), process_time()
    work()
    return process_time() - began, megabytes("VmHWM") - held


def row(name: str, usual: list[float], tenfold: list[float]) -> str:
    """A ratio of memory is given only where there is a megabyte to divide by."""
    seconds = f"{usual[0]:.2f} | {tenfold[0]:.2f} | {tenfold[0] / usual[0]:.1f}"
    ratio = f"{tenfold[1] / usual[1]:.1f}" if usual[1] >= 1 else ""
    return f"| {name} | {seconds} | {usual[1]:.0f} | {tenfold[1]:.0f} | {ratio} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stages", nargs="*", metavar="STAGE", help=", ".join(STAGES))
    parser.add_argument("--operations", type=int, default=1000)
    parser.add_argument("--days", type=int, default=30)
    parser.add_argument("--inside", type=Path, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if unknown := set(given.stages) - STAGES.keys():
        parser.error(f"{min(unknown)} is not one of {', '.join(STAGES)}")
    if given.inside:
        sizes = given.operations, given.days
        cases = (Case(given.inside / name, scale, *sizes) for name, scale in SCALES.items())
        print(json.dumps([measured(STAGES[given.stages[0]](case)) for case in cases]))
        return
    print(
        f"Usual: {given.days} days of logs of 31 machines, up to the snapshot; then a shop of "
        f"{given.operations:,} operations, or 31 lines and 57 products.\n\n"
        "| stage | seconds, usual | tenfold | ratio | MB, usual | tenfold | ratio |\n"
        "|---|--:|--:|--:|--:|--:|--:|"
    )
    with TemporaryDirectory() as folder:
        for name in SCALES:
            Path(folder, name).mkdir()
        sizes = f"--operations={given.operations}", f"--days={given.days}", f"--inside={folder}"
        for name in given.stages or STAGES:
            command = [sys.executable, "-m", "benchmarks.scaling", name, *sizes]
            printed = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
            print(row(name, *json.loads(printed.splitlines()[-1])[1:]), flush=True)


if __name__ == "__main__":
    main()
