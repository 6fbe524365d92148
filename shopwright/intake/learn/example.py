"""The built-in example: a simulated plant of 31 lines and 57 products."""

from pathlib import Path

from shopwright.intake.learn.simulator import START, simulate, spoil

_PLAN = f"""\
name: Simulated lines
simulated: true
start: {START:%Y-%m-%dT%H:%M}
zone: UTC
objective: makespan,tardiness
method: auto
seconds: 3
notes:
  - The orders and logs come from shopwright's seeded simulator. No real plant stands behind them.
  - Typos, a repeated export and meter outages were put into the logs on purpose.
  - The lines run day and night, and need no changeovers or tools.
"""
_SOURCES = """\
# The logs are simulated. Their columns already bear the tables' names, so none is mapped.
# data/orders.csv is a typed table, and needs no entry.
runs:
  files: data/raw/runs*.csv
power:
  files: data/raw/power*.parquet
"""


def write_example(folder: Path) -> None:
    """Writes `params/` and `data/`, with the same content every time."""
    plant = spoil(simulate())
    params, raw = folder / "params", folder / "data" / "raw"
    params.mkdir(parents=True, exist_ok=True)
    raw.mkdir(parents=True, exist_ok=True)
    (params / "plan.yaml").write_text(_PLAN, "utf-8", newline="\n")
    (params / "sources.yaml").write_text(_SOURCES, "utf-8", newline="\n")
    plant.orders.to_csv(raw.parent / "orders.csv", index=False, lineterminator="\n")
    plant.runs.to_csv(
        raw / "runs.csv", index=False, lineterminator="\n", date_format="%Y-%m-%d %H:%M"
    )
    plant.power.to_parquet(raw / "power.parquet", index=False, compression="zstd")
