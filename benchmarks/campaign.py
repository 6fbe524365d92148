"""What tracking adds to a trial, over 500 of them. Run: python -m benchmarks.campaign"""

import csv
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic

import shopwright
from shopwright.tasks.layout import create_plant

TRIALS, WORKERS, TARGET = 500, 2, 0.5
FILES = {
    "data/orders.csv": "order,product,quantity\nA,bolt,100\nB,nut,40\n",
    "data/routings.csv": "product,machine,minutes_each\nbolt,M1,1\nbolt,M2,2\nnut,M2,2\n",
    "study.yaml": f"sources: .\nmethods: lp\nseeds: {TRIALS}\n",
}


def bare_seconds(plant: Path) -> float:
    """The same trials in a plain loop on one core."""
    model = shopwright.read(plant)
    shopwright.solve(model, method="lp")
    began = monotonic()
    for seed in range(TRIALS):
        shopwright.solve(model, method="lp", seed=seed, workers=1)
    return monotonic() - began


def campaign_seconds(plant: Path) -> float:
    """The whole command, from the start of Python to the report."""
    words = ["campaign", "study.yaml", "--workers", str(WORKERS), "--json"]
    call = [sys.executable, "-m", "shopwright", *words]
    began = monotonic()
    subprocess.run(call, cwd=plant, check=True, stdout=subprocess.DEVNULL)
    return monotonic() - began


def tracked_trials(plant: Path) -> int:
    with (plant / "campaigns" / "latest" / "trials.csv").open(encoding="utf-8") as file:
        return len({row["mlflow_run"] for row in csv.DictReader(file) if row["makespan"]} - {""})


def main() -> None:
    with TemporaryDirectory() as scratch:
        plant = Path(scratch)
        create_plant(plant)
        for name, text in FILES.items():
            (plant / name).write_text(text, encoding="utf-8")
        bare, whole = bare_seconds(plant), campaign_seconds(plant)
        assert tracked_trials(plant) == TRIALS
    added = (whole - bare / WORKERS) / TRIALS
    print("| trials | plain loop | campaign | added a trial | met |")
    print("|--:|--:|--:|--:|---|")
    met = "yes" if added < TARGET else "NO"
    print(f"| {TRIALS} | {bare:.1f} s | {whole:.1f} s | {added:.2f} s | {met} |")


if __name__ == "__main__":
    main()
