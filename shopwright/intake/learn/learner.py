"""From logs and master data to routings."""

from math import inf

import pandas as pd

from shopwright.intake.learn.capability import candidates, capable
from shopwright.intake.learn.evidence import OFF_ROUTE, Evidence, gather
from shopwright.intake.learn.learned import Learned
from shopwright.intake.learn.ledger import recount_power, recount_runs, refused_samples
from shopwright.intake.learn.log import PAIR
from shopwright.intake.learn.notes import learner_notes
from shopwright.intake.learn.rates import efficiency, with_figures
from shopwright.intake.learn.terminals import with_totals
from shopwright.model.notes import merged
from shopwright.tables import Ingested, Rejected, Settings
from shopwright.tables.schema import FILE, ROW

TYPED = "typed"
STEP = ["order", "product", "step"]

_FIGURES = ["minutes_each", "minutes_fixed", "kw", "spread", "hours", "metered_hours", "rate_error"]
_EVIDENCE = ["hours", "pieces", "level", "metered_hours", "kw_level", "spread_level"]
_EVIDENCE += ["spread_lots", "rate_error"]


def learn(ingested: Ingested, settings: Settings, until: float | None = None) -> Learned:
    """Learns from the rows that end by `until`, in minutes after the start: by default, the start.

    Nothing later has any bearing on the result.
    """
    if until is None:
        until = inf if settings.start is None else 0.0
    return learn_from(ingested, gather(ingested, until))


def learn_from(ingested: Ingested, evidence: Evidence) -> Learned:
    read, rows, faults = evidence.read, evidence.on_route, evidence.faults
    tools = set(ingested.table("tools")["tool"])
    possible = candidates(rows[rows["kind"] == "run"], evidence.master, tools)
    routings = with_figures(possible, rows)

    refused = read.loc[faults.index].assign(reason=faults).sort_index()
    filtered = read.drop(rows.index).drop(faults.index)
    ledger = recount_runs(ingested.ledger, filtered[FILE], refused[FILE])
    places = zip(refused[FILE], refused[ROW].fillna(0), refused["reason"], strict=True)
    rejected = [Rejected("runs", file, int(row), reason) for file, row, reason in places]
    planned = _under_typed(capable(routings), evidence.typed, ingested.table("machines"))
    return Learned(
        planned,
        with_totals(_made(evidence.log), evidence.log),
        recount_power(ledger, evidence.metered),
        (*ingested.rejected, *rejected, *refused_samples(ingested.ledger, evidence.metered)),
        efficiency(routings),
        merged(ingested.notes, learner_notes(evidence, planned)),
    )


def _made(log: pd.DataFrame) -> pd.DataFrame:
    booked = log[(log["order"] != "") & (log["kind"] != "down") & (log["step"] != OFF_ROUTE)]
    steps = booked.assign(ended=booked["end"].where(booked["good"] > 0)).groupby(STEP)
    made = steps.agg(done=("made", "sum"), scrap=("scrap", "sum"), started=("start", "min"))
    return (
        made.assign(ended=steps["ended"].max())
        .astype({"done": float, "scrap": float})
        .reset_index()
    )


def _under_typed(
    learned: pd.DataFrame, typed: pd.DataFrame, machines: pd.DataFrame
) -> pd.DataFrame:
    """A typed routing replaces the learned ones of its step and machines, but for a blank `kw`.

    One that is for a single order replaces none.
    """
    # Sums made in parallel differ in their last digits, which must not change a plan.
    learned = learned.assign(**learned[_FIGURES].map(lambda figure: float(f"{figure:.9g}")))
    learned[FILE], learned[ROW] = "the learned routings", range(2, len(learned) + 2)
    draws = learned.sort_values("metered_hours").groupby(PAIR)[["kw", "kw_level"]].last()
    drawn = typed[PAIR].join(draws, on=PAIR)
    typed = typed.assign(
        level=TYPED,
        kw=typed["kw"].fillna(drawn["kw"]),
        kw_level=drawn["kw_level"].mask(typed["kw"].notna(), TYPED),
    )
    general = typed[typed["for_order"] == ""].set_index(PAIR).index
    centres = dict(zip(machines["machine"], machines["work_centre"], strict=True))
    by_centre = learned.assign(machine=[centres.get(name, "") for name in learned["machine"]])
    replaced = learned.set_index(PAIR).index.isin(general) | by_centre.set_index(PAIR).index.isin(
        general
    )
    columns = list(dict.fromkeys([*typed.columns.drop(_EVIDENCE, errors="ignore"), *_EVIDENCE]))
    kinds = learned[_EVIDENCE].dtypes.to_dict() | typed.dtypes.to_dict() | {"pieces": "Int64"}
    both = pd.concat([typed, learned[~replaced]], ignore_index=True)[columns].astype(kinds)
    return both.fillna(dict.fromkeys(both.select_dtypes("str"), ""))
