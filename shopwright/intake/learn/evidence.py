"""What the logs show up to a moment, before any rate is drawn from it."""

from dataclasses import dataclass

import pandas as pd

from shopwright.intake.learn import steps
from shopwright.intake.learn.capability import implied_tools, master_routings
from shopwright.intake.learn.log import PAIR, judge, repeats
from shopwright.intake.learn.machines import identify
from shopwright.intake.learn.meters import Metered, meter
from shopwright.intake.learn.pace import with_pace
from shopwright.intake.learn.terminals import without_echoes
from shopwright.tables import Ingested

OFF_ROUTE = -1
"""The step of a row that takes its machine's time, but belongs to no step of the usual route."""

_NO_STEP = "The product has several steps, and the row does not say which. Fill in `step`."


@dataclass(frozen=True, eq=False)
class Evidence:
    """A row of the log has the same label in each frame."""

    read: pd.DataFrame
    """The whole log, as it was written."""
    typed: pd.DataFrame
    master: pd.DataFrame
    log: pd.DataFrame
    """The judged rows that end in time, each once."""
    faults: pd.Series
    """The reason against each row that is refused."""
    metered: Metered

    @property
    def sound(self) -> pd.DataFrame:
        """The rows without a fault, with the `kwh` of their `metered_hours`."""
        return self.log[self.log["fault"] == ""].drop(columns="kwh").join(self.metered.runs)

    @property
    def on_route(self) -> pd.DataFrame:
        return self.sound.loc[lambda rows: rows["step"] != OFF_ROUTE]


def gather(ingested: Ingested, until: float) -> Evidence:
    """Judges the rows that end by `until`. Nothing later has any bearing on them."""
    read = ingested.table("runs").reset_index(drop=True)
    typed = ingested.table("routings")
    typed = typed.assign(step=typed["step"].fillna(1))
    past = read[read["end"] <= until]
    master = master_routings(ingested.table("master"), set(past["tool"]) - {""})
    past = identify(past, ingested.table("machines"), {*typed["machine"], *master["machine"]})
    log, faults = _screen(without_echoes(past), typed, master, ingested.table("machines"))
    metered = meter(log[log["fault"] == ""], ingested.power)
    return Evidence(read, typed, master, log, faults, metered)


def _screen(
    log: pd.DataFrame, typed: pd.DataFrame, master: pd.DataFrame, machines: pd.DataFrame
) -> tuple[pd.DataFrame, pd.Series]:
    """The judged log, each row of it once, and the reason against every row that has one."""
    repeated = repeats(log)
    log = log.drop(repeated.index)
    log = _with_steps(log, pd.concat([typed[PAIR], master[PAIR]]))
    stepless = log.index[log["step"].isna()]
    log = log.drop(stepless)
    log = with_pace(log, typed, machines)
    log = judge(log.assign(tool=implied_tools(log, log, master)))
    typos = log.loc[log["fault"] != "", "fault"]
    return log, pd.concat([repeated, pd.Series(_NO_STEP, index=stepless), typos])


def _with_steps(log: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    """A setup that is logged as an operation of its own, or as none, goes with the run after it.

    The pieces that such an operation confirms are that run's, and do not count again.
    """
    apart = steps.setups_apart(log, known)
    blanked = log.assign(step=log["step"].mask(apart), operation=log["operation"].mask(apart, ""))
    step = _steps(blanked, known)
    served = steps.of_next_run(log.assign(step=step))
    unnamed = (log["kind"] == "setup") & (apart | step.isna())
    step = step.mask(unnamed, served.fillna(log["step"]).fillna(step))
    return log.assign(step=step, good=log["good"].mask(apart, 0))


def _steps(log: pd.DataFrame, known: pd.DataFrame) -> pd.Series:
    named = log["step"].isna() & (log["operation"] != "") & (log["kind"] != "down")
    step = log["step"].fillna(steps.numbered(log[named]).fillna(OFF_ROUTE))
    known = pd.concat([known, log.assign(step=step).loc[step.fillna(OFF_ROUTE) >= 0, PAIR]])
    return step.fillna(steps.implied(log, known)).mask(log["kind"] == "down", 1)
