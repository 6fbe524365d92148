"""The real plants, by `auto` beside the dispatching rules. Run: python -m benchmarks.plants"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import shopwright
from shopwright.model.work import work_of

CHECKOUT = Path(__file__).resolve().parents[1]
SHARED = CHECKOUT.parent / "shared"
METHODS = ("edd", "spt", "atc", "auto")
SECONDS = 10
OBJECTIVES = {"moulding": "late_orders,tardiness,changeover"}


@contextmanager
def plant_folder(name: str) -> Iterator[Path]:
    """A copy of an example with its data in place, as a user would make it."""
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        shutil.copytree(CHECKOUT / "examples" / name / "params", folder / "params")
        shutil.copytree(SHARED / "data" / name, folder / "data" / "raw")
        (folder / "data" / "raw").chmod(0o755)  # The original may be read-only.
        for typed in (CHECKOUT / "examples" / name / "data").glob("*.csv"):
            shutil.copy(typed, folder / "data")
        if (materials := SHARED / "data" / f"{name}_materials").exists():
            shutil.copytree(materials, folder / "data" / "raw" / "materials")
        yield folder


def compare(name: str) -> None:
    with plant_folder(name) as folder:
        plant = replace(shopwright.read(folder, objective=OBJECTIVES.get(name)), buffer=None)
    runs = {f"`{method}`": (plant, method) for method in METHODS}
    if any(each.splits for each in work_of(plant).operations.values()):
        whole = tuple(replace(order, split=False) for order in plant.orders)
        runs["`auto`, `split` off"] = replace(plant, orders=whole), "auto"
    for label, (asked, method) in runs.items():
        result = shopwright.solve(asked, method=method, seconds=SECONDS)
        measures = result.measures
        hours = (f"{measures[each] / 60:,.0f}" for each in ("tardiness", "makespan", "changeover"))
        cells = [name, label, f"{measures['late_orders']:.0f}", *hours, result.status]
        print(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    print("| plant | method | late orders | tardiness, h | makespan, h | changeovers, h | status |")
    print("|---|---|--:|--:|--:|--:|---|")
    for plant_name in ("moulding", "machining"):
        if (SHARED / "data" / plant_name).exists():
            compare(plant_name)
