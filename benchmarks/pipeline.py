"""Wall times of the pipeline: the example from nothing, a long history, and a small run.

python -m benchmarks.pipeline [example | history | small] [--folder DIR] [--beside CHECKOUT]

The history's plants are built once in `--folder`, and are used again if they are there.
`--beside` times the small plant's run with another checkout's code too, in turns.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter

from shopwright.flows.launch import Request, launch, run_plan
from shopwright.tasks.server import prefect_server
from shopwright.tasks.shelf import find_run

SIZES = (10, 1000)
REPEATS = 5
SMALL_REPEATS = 3
CHECKOUT = Path(__file__).parents[1]
ORDERS = "order,product,quantity\n" + "".join(f"O{n},P{n % 4},{100 + n}\n" for n in range(20))
ROUTINGS = "product,machine,minutes_each\n" + "".join(f"P{n},M{n},1\n" for n in range(4))


def timed(work: Callable[[], object]) -> float:
    began = perf_counter()
    work()
    return perf_counter() - began


def example(folder: Path) -> None:
    """Each command is a new process, with its own Prefect server. No code is compiled before."""
    fresh = os.environ | {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=folder)}
    finish = partial(subprocess.run, check=True, capture_output=True, env=fresh)
    plant = Path(tempfile.mkdtemp(dir=folder))
    commands = {
        "`init --example`": ["init", plant, "--example"],
        "the first `run`": ["run", plant],
        "`run`, with nothing changed": ["run", plant],
        "`audit`": ["audit", "latest", "--plant", plant],
        "`diff`": ["diff", "previous", "latest", "--plant", plant],
    }
    print("| the example, start-up included | seconds |\n|---|---|")
    for name, words in commands.items():
        call = [sys.executable, "-m", "shopwright", *map(str, words)]
        seconds = timed(partial(finish, call))
        print(f"| {name} | {seconds:.1f} |")


def history(folder: Path) -> None:
    """In one process and on one server, so that start-up does not hide a difference."""
    with prefect_server():
        plants = [aged_plant(folder / f"runs-{size}", size) for size in SIZES]
        commands = {"run": run, "audit": audit, "diff": diff}
        print("| seconds, without start-up |", " | ".join(f"{n:,} runs" for n in SIZES), "|")
        print("|---" * (len(SIZES) + 1) + "|")
        for name, command in commands.items():
            rounds = [[timed(partial(command, plant)) for plant in plants] for _ in range(REPEATS)]
            figures = (f"{median(times):.2f}" for times in zip(*rounds, strict=True))
            print(f"| `{name}` |", " | ".join(figures), "|")


def small(folder: Path, beside: Path | None) -> None:
    """Whole commands, each with its own server. The first of each checkout is not counted."""
    checkouts = {"this checkout": CHECKOUT} | ({str(beside): beside.resolve()} if beside else {})
    plants = {name: small_plant(Path(tempfile.mkdtemp(dir=folder))) for name in checkouts}
    rounds = [
        [whole_run(plants[name], checkout) for name, checkout in checkouts.items()]
        for _ in range(1 + SMALL_REPEATS)
    ]
    print("| a small plant's `run` | seconds | least | most | CPU seconds |\n|---|--:|--:|--:|--:|")
    for name, runs in zip(checkouts, zip(*rounds[1:], strict=True), strict=True):
        wall, cpu = zip(*runs, strict=True)
        figures = (median(wall), min(wall), max(wall), median(cpu))
        print(f"| {name} |", " | ".join(f"{each:.2f}" for each in figures), "|")


def whole_run(plant: Path, checkout: Path) -> tuple[float, float]:
    """The wall seconds of a command after a changed order, and the CPU seconds of its processes."""
    change_order(plant)
    own = {"PYTHONPATH": str(checkout), "PREFECT_API_URL": "", "MLFLOW_TRACKING_URI": ""}
    own["PYTHONDONTWRITEBYTECODE"] = ""  # An installed package has its bytecode.
    call = [sys.executable, "-m", "shopwright", "run", "--json"]
    before = os.times()
    subprocess.run(call, cwd=plant, env=os.environ | own, check=True, stdout=subprocess.DEVNULL)
    _, _, user, system, wall = (b - a for a, b in zip(before, os.times(), strict=True))
    return wall, user + system


def small_plant(plant: Path) -> Path:
    for part in ("params", "data"):
        (plant / part).mkdir(parents=True, exist_ok=True)
    (plant / "params" / "plan.yaml").write_text("objective: makespan\nseconds: 1\n")
    (plant / "data" / "routings.csv").write_text(ROUTINGS)
    return plant


def change_order(plant: Path) -> None:
    """So that every stage is redone."""
    orders = plant / "data" / "orders.csv"
    orders.write_text(f"{ORDERS}N{os.urandom(4).hex()},P0,5\n")
    os.utime(orders, (0, 0))  # A run would wait for so new a file to settle.


def run(plant: Path) -> None:
    change_order(plant)
    run_plan(Request(plant))


def audit(plant: Path) -> None:
    assert launch("shopwright.flows.audit:audit_flow", plant, find_run(plant, "latest"))["ok"]


def diff(plant: Path) -> None:
    from shopwright.tasks.changes import Side, compare

    compare(Side.of(find_run(plant, "previous")), Side.of(find_run(plant, "latest")))


def aged_plant(plant: Path, runs: int) -> Path:
    """One real run, and copies of it, each with its own MLflow run and its own data in DVC."""
    from shopwright.tasks.record import Record
    from shopwright.tasks.tracking import tracked_run
    from shopwright.tasks.versions import Store

    if plant.exists():
        return plant
    run(small_plant(plant))
    real = find_run(plant, "latest")
    record, orders = Record.read(real), plant / "data" / "orders.csv"
    with closing(Store(plant)) as store:
        for night in range(1, runs):
            copy = real.with_name(f"20000101-000000-{night:05x}")
            shutil.copytree(real, copy, copy_function=os.link)
            orders.write_text(f"{ORDERS}N{night},P0,5\n")
            (copy / "inputs.dvc").unlink()
            store.add({"data/orders.csv": orders}).write(copy, "inputs")
            with tracked_run(plant, "shopwright-plan", copy.name) as tracked:
                tracked.log(parameters=record.parameters, metrics=record.measures, tags=record.data)
    return plant


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=("example", "history", "small"))
    parser.add_argument("--folder", type=Path)
    parser.add_argument("--beside", type=Path, metavar="CHECKOUT")
    given = parser.parse_args()
    if given.beside and not (given.beside / "shopwright").is_dir():
        parser.error(f"{given.beside} is no checkout of shopwright.")
    parts = {"example": example, "history": history, "small": partial(small, beside=given.beside)}
    part = given.part or (given.beside and "small")
    with tempfile.TemporaryDirectory() as scratch:
        folder = (given.folder or Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        for name in [part] if part else parts:
            parts[name](folder)
            print()


if __name__ == "__main__":
    main()
