"""The power that each run drew, from its own `kwh` or from the machine's meter."""

from dataclasses import dataclass
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from shopwright.intake.learn.log import ROUTING
from shopwright.intake.learn.timeline import sole_stretches
from shopwright.intake.learn.typos import far_above, usual
from shopwright.tables import Power

MEMORY = "1GB"
MOST_SLOTS = 1_000_000
LONGEST_HOLD = 15
"""The minutes for which a sample stands, at most, when the next is missing."""

SILENT = "read 0 kW while the machine made pieces, which is taken as a meter outage"
WILD = "lie far from all that the machine draws for the same work"

# The one pass over the samples. Slots of time make it a hash join, so nothing is sorted, and the
# octaves keep a wild sample apart from the sound ones of its minute.
_CELLS = """
CREATE TEMP TABLE cells AS
WITH slots AS (
    SELECT *, unnest(range(floor(start / $slot)::BIGINT, floor("end" / $slot)::BIGINT + 1)) AS slot
    FROM stretches
)
SELECT run, floor(s.time)::BIGINT AS minute, floor(log2(greatest(s.kw, 1e-9)))::SMALLINT AS octave,
    count(*) AS samples, avg(s.kw) AS kw
FROM samples s JOIN slots t ON s.machine = t.machine AND floor(s.time / $slot)::BIGINT = t.slot
    AND s.time >= t.start AND s.time < t."end"
GROUP BY ALL
"""
_READINGS = """
WITH octaves AS (
    SELECT routing, max(kw) AS kw,
        sum(sum(samples)) OVER (PARTITION BY routing ORDER BY octave)
        / sum(sum(samples)) OVER (PARTITION BY routing) AS share
    FROM cells JOIN runs USING (run) WHERE kw > 0 GROUP BY routing, octave
), ceilings AS (
    SELECT routing,
        least(5 * min(kw) FILTER (share >= 0.98), 50 * min(kw) FILTER (share >= 0.5)) AS top
    FROM octaves GROUP BY routing
), minutes AS (
    SELECT run, "end", minute, coalesce(kw > top, false) AS wild, sum(samples) AS samples,
        weighted_avg(kw, samples) AS kw, min(kw) FILTER (kw > 0) AS least_kw
    FROM cells JOIN runs USING (run) LEFT JOIN ceilings USING (routing) GROUP BY ALL
), held AS (
    SELECT *, lead(minute, 1, ceil("end")) OVER (PARTITION BY run, wild ORDER BY minute) AS next
    FROM minutes
)
SELECT run, wild, sum(samples)::BIGINT AS samples, min(least_kw) AS least_kw,
    sum(least(next - minute, $hold))::DOUBLE AS minutes,
    weighted_avg(kw, least(next - minute, $hold)) AS kw
FROM held GROUP BY run, wild, held.kw > 0 ORDER BY run, wild, kw
"""


@dataclass(frozen=True, eq=False)
class Metered:
    runs: pd.DataFrame
    """By row of the log: the `kwh` measured in its `metered_hours`."""
    used: int
    """The samples that count."""
    refused: dict[tuple[str, str], int]
    """The samples that do not, by machine and reason."""


def meter(log: pd.DataFrame, power: Power | None) -> Metered:
    """A run's own `kwh` goes before the machine's samples."""
    runs = log[(log["kind"] == "run") & (log["minutes"] > 0)]
    runs = runs.assign(routing=runs.groupby(ROUTING).ngroup())
    readings = _screened(_own_readings(runs), runs)
    if power is not None and len(runs):
        stretches = sole_stretches(log)
        known = stretches["run"].isin(readings.loc[readings["fault"] == "", "run"])
        sampled = _sampled_readings(power, stretches[~known], runs)
        readings = pd.concat([readings, _screened(sampled, runs)])
    sound = readings[readings["fault"] == ""].set_index("run")
    hours = sound["minutes"] / 60
    totals = pd.DataFrame({"kwh": sound["kw"] * hours, "metered_hours": hours})
    refused = readings[readings["fault"] != ""].groupby(["machine", "fault"])["samples"].sum()
    return Metered(
        totals.groupby("run").sum().reindex(log.index, fill_value=0.0).astype(float),
        int(sound["samples"].sum()),
        refused[refused > 0].to_dict(),  # type: ignore[arg-type]
    )


def _own_readings(runs: pd.DataFrame) -> pd.DataFrame:
    kw = (runs["kwh"] / runs["minutes"] * 60)[runs["kwh"] >= 0]
    readings = pd.DataFrame({"kw": kw, "least_kw": kw.where(kw > 0), "samples": 0, "wild": False})
    return readings.join(runs["minutes"]).reset_index(names="run")


def _sampled_readings(power: Power, stretches: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """For each run, its minutes with power, its minutes without, and its wild samples."""
    import duckdb

    lengths = stretches["end"] - stretches["start"]
    slot = float(np.fmax(lengths.median() / 4, max(lengths.sum() / MOST_SLOTS, 1)))
    offline: dict[str, Any] = {"autoinstall_known_extensions": False}
    with TemporaryDirectory() as spill, duckdb.connect(config=offline) as database:
        database.execute("SET memory_limit = ?", [MEMORY])
        database.execute("SET temp_directory = ?", [spill])
        database.execute("SET enable_progress_bar = false; SET preserve_insertion_order = false")
        database.register("stretches", stretches)
        database.register("runs", runs[["routing", "end"]].reset_index(names="run"))
        power.relation(database).create_view("samples")
        database.execute(_CELLS, {"slot": slot})
        return database.execute(_READINGS, {"hold": LONGEST_HOLD}).df()


def _screened(readings: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    readings = readings.join(runs[["machine", "routing", "good"]], on="run")
    kw = readings["kw"].where((readings["kw"] > 0) & ~readings["wild"])
    ratio = kw / usual(kw, [[readings["routing"]], [readings["machine"]]])
    wild = readings["wild"] | far_above(ratio) | far_above(1 / ratio)
    # A meter that counts in whole kW, and has shown 1, shows a small load as 0.
    least_kw = readings["least_kw"].mask(wild).groupby(readings["machine"]).transform("min")
    coarse = np.isclose(least_kw, 1)
    silent = (readings["kw"] <= 0) & (readings["good"] > 0) & ~coarse
    return readings.assign(fault=np.select([wild, silent], [WILD, SILENT], ""))
