"""From logs and master data to routings."""

from math import inf

import pandas as pd

from shopwright.learn import steps
from shopwright.learn.capability import candidates, capable, implied_tools, master_routings
from shopwright.learn.learned import Learned
from shopwright.learn.ledger import recount_power, recount_runs, refused_samples
from shopwright.learn.log import PAIR, judge, repeats
from shopwright.learn.machines import identify
from shopwright.learn.meters import meter
from shopwright.learn.rates import efficiency, with_figures
from shopwright.tables import Ingested, Rejected, Settings
from shopwright.tables.schema import FILE, ROW

TYPED = "typed"
OFF_ROUTE = -1
"""The step of a row that takes its machine's time, but belongs to no step of the usual route."""

_FIGURES = ["minutes_each", "minutes_fixed", "kw", "spread", "hours", "metered_hours"]
_EVIDENCE = ["hours", "pieces", "level", "metered_hours", "kw_level", "spread_level"]
_NO_STEP = "The product has several steps, and the row does not say which. Fill in `step`."


def learn(ingested: Ingested, settings: Settings, until: float | None = None) -> Learned:
    """Learns from the rows that end by `until`, in minutes after the start: by default, the start.

    Nothing later has any bearing on the result.
    """
    if until is None:
        until = inf if settings.start is None else 0.0
    read = ingested.table("runs").reset_index(drop=True)
    typed = ingested.table("routings")
    typed = typed.assign(step=typed["step"].fillna(1))
    past = read[read["end"] <= until]
    master = master_routings(ingested.table("master"), set(past["tool"]) - {""})

    past = identify(past, ingested.table("machines"), {*typed["machine"], *master["machine"]})
    log, faults = _screen(past, typed, master)
    sound = log[log["fault"] == ""]
    metered = meter(sound, ingested.power)
    evidence = sound.drop(columns="kwh").join(metered.runs)[sound["step"] != OFF_ROUTE]
    tools = set(ingested.table("tools")["tool"])
    routings = with_figures(
        candidates(evidence[evidence["kind"] == "run"], master, tools), evidence
    )

    refused = read.loc[faults.index].assign(reason=faults).sort_index()
    filtered = read.drop(evidence.index).drop(faults.index)
    ledger = recount_runs(ingested.ledger, filtered[FILE], refused[FILE])
    places = zip(refused[FILE], refused[ROW].fillna(0), refused["reason"], strict=True)
    rejected = [Rejected("runs", file, int(row), reason) for file, row, reason in places]
    return Learned(
        _under_typed(capable(routings), typed),
        _made(log),
        recount_power(ledger, metered),
        (*ingested.rejected, *rejected, *refused_samples(ingested.ledger, metered)),
        efficiency(routings),
    )


def _screen(
    log: pd.DataFrame, typed: pd.DataFrame, master: pd.DataFrame
) -> tuple[pd.DataFrame, pd.Series]:
    """The judged log, each row of it once, and the reason against every row that has one."""
    repeated = repeats(log)
    log = log.drop(repeated.index)
    log = log.assign(step=_steps(log, pd.concat([typed[PAIR], master[PAIR]])))
    stepless = log.index[log["step"].isna()]
    log = log.drop(stepless)
    log = judge(log.assign(tool=implied_tools(log, master)))
    typos = log.loc[log["fault"] != "", "fault"]
    return log, pd.concat([repeated, pd.Series(_NO_STEP, index=stepless), typos])


def _steps(log: pd.DataFrame, known: pd.DataFrame) -> pd.Series:
    named = log["step"].isna() & (log["operation"] != "") & (log["kind"] != "down")
    step = log["step"].fillna(steps.numbered(log[named]).fillna(OFF_ROUTE))
    known = pd.concat([known, log.assign(step=step).loc[step.fillna(OFF_ROUTE) >= 0, PAIR]])
    return step.fillna(steps.implied(log, known)).mask(log["kind"] == "down", 1)


def _made(log: pd.DataFrame) -> pd.DataFrame:
    booked = log[(log["order"] != "") & (log["kind"] != "down") & (log["step"] != OFF_ROUTE)]
    done = booked.groupby(["order", "product", "step"])["made"].sum().astype("Int64")
    return done.reset_index(name="done")


def _under_typed(learned: pd.DataFrame, typed: pd.DataFrame) -> pd.DataFrame:
    """A typed routing replaces the learned ones of its step and machine, but for a blank `kw`."""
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
    replaced = learned.set_index(PAIR).index.isin(typed.set_index(PAIR).index)
    columns = list(dict.fromkeys([*typed.columns.drop(_EVIDENCE, errors="ignore"), *_EVIDENCE]))
    kinds = learned[_EVIDENCE].dtypes.to_dict() | typed.dtypes.to_dict() | {"pieces": "Int64"}
    both = pd.concat([typed, learned[~replaced]], ignore_index=True)[columns].astype(kinds)
    return both.fillna(dict.fromkeys(both.select_dtypes("str"), ""))
