"""The runs that followed a date, and what they took.

The whole log says how long a row took and whether it is a typo. Which machine, step and tool a row
means is settled by the past alone, since that chooses its rate.
"""

import pandas as pd

from shopwright.intake.learn import steps
from shopwright.intake.learn.capability import implied_tools
from shopwright.intake.learn.evidence import OFF_ROUTE, Evidence
from shopwright.intake.learn.log import PAIR, ROUTING
from shopwright.intake.learn.lots import nameless_lots, with_purpose
from shopwright.intake.learn.machines import identify
from shopwright.intake.learn.pace import shows_pace

LEAST_METERED = 0.5
"""The share of a run's hours from which its mean power is taken to be known."""
_WORK = ["product", "step", "off_route", "machine"]


def rows_between(whole: Evidence, date: float, end: float) -> tuple[pd.DataFrame, dict[str, int]]:
    """The sound rows of work that lie wholly after the date, and counts of the others."""
    work = whole.read[whole.read["kind"] != "down"]
    after, sound = work[work["end"] > date], whole.sound
    inside = after.index[(after["start"] >= date) & (after["end"] <= end)]
    rows = sound[sound.index.isin(inside)]
    paced = rows[shows_pace(rows)]
    touching = (after["start"] < end) | (after["end"] <= end)
    unpaced = {"in_loads_or_attended": len(rows) - len(paced)} if len(paced) < len(rows) else {}
    return paced, unpaced | {
        "across_a_date": int(touching.sum()) - len(inside),
        "rejected": len(inside) - len(rows),
    }


def runs_of(rows: pd.DataFrame, past: Evidence, machines: pd.DataFrame) -> pd.DataFrame:
    """A run is an order's work on one routing, with its setups. Without an order, it is a lot.

    `begins` is false for such a lot where it only carries on the one before.
    """
    rows = with_purpose(_recognised(rows, past, machines)).iloc[::-1]
    rows = rows.fillna({"product": "", "order": "", "step": OFF_ROUTE})
    rows = rows.assign(off_route=rows["operation"].where(rows["step"] == OFF_ROUTE, ""))
    rows = rows.assign(run=_numbers(rows)).sort_values(["kind", "start"])
    runs = rows.groupby("run").agg(
        **{key: (key, "first") for key in ("order", *ROUTING, "operation", "unit")},
        start=("start", "min"),
        end=("end", "max"),
        pieces=("good", "sum"),
        minutes=("minutes", "sum"),
        kwh=("kwh", "sum"),
        metered_hours=("metered_hours", "sum"),
    )
    runs = runs.sort_values(["unit", "start"], ignore_index=True)
    hours, metered = runs["minutes"] / 60, runs["metered_hours"]
    changed = runs.groupby([*ROUTING, "unit"]).ngroup().diff().ne(0)
    return runs.assign(
        hours=hours,
        kwh=(runs["kwh"] * hours / metered).where(metered >= LEAST_METERED * hours),
        begins=changed | (runs["order"] != ""),
    )


def _recognised(rows: pd.DataFrame, past: Evidence, machines: pd.DataFrame) -> pd.DataFrame:
    written = past.read.loc[rows.index, ["machine", "step", "tool"]]
    seen = past.read.loc[past.log.index, ["machine", "step"]]
    listed = {*past.typed["machine"], *past.master["machine"]}
    rows = identify(rows.assign(**written), machines, listed, seen["machine"])
    numbered = past.log[seen["step"].isna() & (past.log["kind"] != "down")]
    by_name = steps.only_value(rows, numbered, ["product", "operation"], "step")
    known = pd.concat([past.typed[PAIR], past.master[PAIR], past.on_route[PAIR]])
    step = by_name.where(rows["operation"] != "", steps.implied(rows, known))
    rows = rows.assign(step=rows["step"].fillna(step).fillna(OFF_ROUTE))
    return rows.assign(tool=implied_tools(rows, past.log, past.master))


def _numbers(rows: pd.DataFrame) -> pd.Series:
    """Each row's run. A setup goes with the nearest run of its work, the later one first."""
    running = rows[rows["kind"] == "run"]
    running = running.assign(routing=running.groupby([*_WORK, "tool"]).ngroup())
    lot = nameless_lots(running).where(running["order"] == "", 0)
    run = running.groupby(["routing", "order", lot]).ngroup().reindex(rows.index)
    own = run.groupby([rows[key] for key in [*_WORK, "order"]])
    anyones = run.groupby([rows[key] for key in _WORK]).bfill().where(rows["order"] == "")
    in_vain = -1 - rows.groupby([*_WORK, "order"]).ngroup()
    return own.bfill().fillna(anyones).fillna(own.ffill()).fillna(in_vain)
