"""The steps of an audit that do a run's work again: building its model, and its search.

Only the code that made a run must repeat it, and only on the same kind of system. Any other may
read, learn and search otherwise.
"""

from pathlib import Path

from prefect import task

from shopwright.model import ShopwrightError
from shopwright.model.budget import make_budget
from shopwright.solvers.fronts.files import PLANS, TABLE
from shopwright.tables.settings import TradeOff
from shopwright.tables.stints import OPERATORS
from shopwright.tasks import backtest_stage, publish_stages, replan_stages, stages
from shopwright.tasks.auditing import MOST_FAULTS, Audit, model_differences
from shopwright.tasks.hashing import code_version, file_hash, system_name
from shopwright.tasks.intake import FETCHED
from shopwright.tasks.record import RECORD, Record


@task(persist_result=False)
def rebuild(audit: Audit, record: Record) -> None:
    """Makes the model anew from the restored inputs alone."""
    built = audit.scratch / "built"
    try:
        other = _build(audit, record, built)
        publish_stages.suppose_in(built / stages.MODEL, publish_stages.read_suppositions(audit.run))
        other += [f"The inputs give another {name}." for name in model_differences(record, built)]
    except ShopwrightError as error:
        other = [f"The model cannot be rebuilt from the restored inputs. {error}"]
    if other and (what := _unlike(record, record.details.get("model_code", record.code))):
        audit.notes.append(
            f"{what} reads or learns otherwise, so the model is held to its "
            f"stored copy, but not to the inputs. {' '.join(other[:MOST_FAULTS])}"
        )
    else:
        audit.find(other, "The model rebuilt from them is the same, byte for byte.")


def _build(audit: Audit, record: Record, built: Path) -> list[str]:
    """Gives the parameters that are not what the inputs say."""
    scratch = audit.scratch
    source, fetched = scratch / "inputs", scratch / FETCHED
    if (source / FETCHED).exists():
        (source / FETCHED).rename(fetched)
    if record.details.get("source_is_file"):
        source /= Path(record.source).name
    settings = stages.settle(source, record.overrides)
    built.mkdir()
    if format := record.details.get("format"):
        stages.convert(source, format, record.overrides, built)
    else:
        stages.ingest(source, settings, fetched, scratch / "ingested")
        stages.learn(scratch / "ingested", settings, scratch / "learned")
        if backtest_stage.calibration(audit.run):  # A run may have gone without its backtest.
            backtest_stage.write(scratch / "ingested", settings, built)
        fitted = backtest_stage.calibration(built)
        stages.build(scratch / "ingested", scratch / "learned", settings, built, calibration=fitted)
    return [
        f"{name} is {record.parameters[name]} in {RECORD}, but the inputs give {value}."
        for name, value in stages.parameters(settings).items()
        if name != "workers" and record.parameters.get(name, value) != value
    ]


@task(persist_result=False)
def solve_again(audit: Audit, record: Record, model: Path) -> None:
    """Only for a run without faults, whose record can therefore be trusted."""
    if why := _unrepeatable(audit.run, record):
        audit.notes.append(f"{why}, so the plan is verified but not solved again.")
        return
    front = [name for name in record.files if name == TABLE or name.startswith(f"{PLANS}/")]
    try:
        _search(audit, record, model)
        other = [
            f"Solved again with the same iterations, {name} differs."
            for name in (stages.PLAN, *record.files.keys() & {OPERATORS}, *front)
            if not (path := audit.scratch / name).exists() or file_hash(path) != record.files[name]
        ]
    except ShopwrightError as error:
        other = [f"Solved again with the same iterations, there is no plan. {error}"]
    if other and (why := _may_differ(record)):
        audit.notes.append(f"{why}, and did not repeat the plan. The plan is only verified.")
        return
    audit.solved_again = True
    what = "every plan of the front" if front else "the plan"
    audit.find(other, f"Solved again with the same iterations, {what} matches exactly.")


def _unrepeatable(run: Path, record: Record) -> str | None:
    search = stages.read_search(run)
    if record.flow == publish_stages.FLOW:
        return "The run was made on the board"
    if search["repeatable"]:
        return None
    return "The search was interrupted" if search["interrupted"] else "The search was timed"


def _unlike(record: Record, *other_codes: str) -> str | None:
    """What is not as it was when the run was made."""
    if {record.code, *other_codes} != {code_version()}:
        return "This version of shopwright"
    if (then := record.details.get("system", system_name())) != system_name():
        return f"The run was made on {then}. This system"
    return None


def _may_differ(record: Record) -> str | None:
    if what := _unlike(record):
        return f"{what} searches otherwise"
    if record.parameters["seconds"] is not None:
        return "The search had a time limit as well as iterations"
    return None


def _search(audit: Audit, record: Record, model: Path) -> None:
    given, search = record.parameters, stages.read_search(audit.run)
    effort = make_budget(given["seconds"], given["workers"], given["seed"], given["iterations"])
    asked = TradeOff.model_validate(given["front"]) if given.get("front") else None
    try:
        if record.flow == replan_stages.FLOW:
            replan_stages.repair(model, audit.run, given, effort, audit.scratch)
        else:
            start, stability = search["warm_start"], search["stability"]
            stages.optimise(model, given["method"], effort, start, audit.scratch, asked, stability)
    finally:
        if effort.interrupt.is_set():
            raise KeyboardInterrupt
