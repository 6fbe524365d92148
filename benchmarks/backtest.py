"""Do the learned rates come true? No figure is a timing. Run: python -m benchmarks.backtest"""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from benchmarks.plants import SHARED, plant_folder
from shopwright.intake.backtest import Dates, backtest
from shopwright.intake.backtest.dates import DAY, named
from shopwright.intake.learn.simulator import START, Simulation, hungrier, simulate, slowed, spoil
from shopwright.report.backtest import omissions, score_rows, share, signed
from shopwright.tables import Ingested, Settings, ingest, read_settings

MONTH = Dates(horizon=31 * DAY)
EARLIER = replace(MONTH, at=tuple(day * DAY for day in range(-48, -6, 4)))
"""The dates on which the learner and its calibration were chosen, counted from 2019-01-02."""
SEEDS, PLANTED, SLOWER = 20, 10, (1.1, 1.2)
HEADER = """\
| backtest | of | from | runs | median error | weighted | total | in 80% interval | uncalibrated |
|---|---|---|--:|--:|--:|--:|--:|--:|"""


def example(name: str, dates: Dates, *at: str, start: str = "") -> tuple[Ingested, Settings, Dates]:
    with plant_folder(name) as folder:
        settings = read_settings(folder, start=start or None)
        if at:
            dates, settings = named(dates, at, settings)
        return ingest(folder, settings), settings, dates


def simulated(plant: Simulation, dates: Dates, calibrate: bool = True) -> dict[str, Any]:
    with TemporaryDirectory() as name:
        plant.runs.to_parquet(Path(name, "runs.parquet"), index=False)
        plant.power.to_parquet(Path(name, "power.parquet"), index=False)
        settings = read_settings(name, start=START.isoformat(), calibrate=calibrate)
        return backtest(ingest(name, settings), settings, dates).summary


def errors() -> None:
    found: dict[str, dict[str, Any]] = {}
    if (SHARED / "data").exists():
        moulding = {
            "moulding, earlier dates": example("moulding", EARLIER),
            "moulding, January": example("moulding", MONTH, "2019-01-02"),
        }
        for name, asked in moulding.items():
            found[name] = backtest(*asked, least_hours=24).summary
        found["machining"] = backtest(*example("machining", Dates(), start="2012-04-01")).summary
        found["telemetry"] = backtest(*example("telemetry", Dates())).summary
    found["simulated"] = simulated(spoil(simulate()), Dates())
    print(HEADER)
    for name, summary in found.items():
        for what, how, runs, median, weighted, total, coverage in score_rows(summary):
            before = coverage and summary["uncalibrated_coverage"][what.lower()]
            figures = [share(median), share(weighted), signed(total)]
            figures += [each and share(each) for each in (coverage, before)]
            cells = [name, what.lower(), how.lower(), f"{runs:,}", *figures]
            print(f"| {' | '.join(cell or '' for cell in cells)} |")
    for name, summary in found.items():
        print(f"\n{name}: {len(summary['dates'])} dates.", *omissions(summary), sep="\n  ")


def drift() -> None:
    """As a night's run tests it, on 45 days of spoiled logs."""
    rows = []
    for seed in range(SEEDS):
        plant = simulate(seed, days=45)
        chosen = plant.truth.sample(2 * PLANTED, random_state=seed)
        worn, hungry = chosen[:PLANTED], chosen[PLANTED:]
        for factor in (1.0, *SLOWER):
            logs = spoil(hungrier(slowed(plant, worn, 14, factor), hungry, 14, factor), seed)
            found = simulated(logs, Dates(count=1), calibrate=False)["drift"]
            for what, tested, planted in (("time", found, worn), ("kW", found["kw"], hungry)):
                flags = {(row["product"], row["machine"]) for row in tested["drifted"]}
                true = {(o.product, o.machine) for o in planted.itertuples() if factor > 1}
                counts = tested["tested"], len(true), len(flags & true), len(flags - true)
                rows.append((what, factor, *counts))
    print("\n| drift in | by | routings tested | planted | found | false alarms |")
    print("|---|--:|--:|--:|--:|--:|")
    for (what, factor), *counts in pd.DataFrame(rows).groupby([0, 1]).sum().itertuples():
        print(f"| {what} | {factor - 1:.0%} | {' | '.join(f'{count:,}' for count in counts)} |")


if __name__ == "__main__":
    errors()
    drift()
