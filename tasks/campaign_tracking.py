"""Trials as nested MLflow runs. Only the campaign's own process writes them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from statistics import fmean

from shopwright.tasks.campaigns.trials import Entry
from shopwright.tasks.tracking import Tracked


class _Failed(Exception):
    """Ends a nested run as failed."""


def track(parent: Tracked, campaign: str, entries: Sequence[Entry]) -> str:
    """Logs one run, and gives its id, or nothing if MLflow has failed.

    The run of a batch has the parameters that its trials share, and the means of their measures.
    """
    first, outcomes = entries[0], [entry.outcome for entry in entries]
    given = [{**entry.trial.labels, **entry.trial.settings} for entry in entries]
    shared = {name: v for name, v in given[0].items() if all(g.get(name) == v for g in given)}
    figures = [{**outcome.measures, "seconds_taken": outcome.seconds} for outcome in outcomes]
    names = {name for each in figures for name in each}
    metrics = {name: fmean(each[name] for each in figures if name in each) for name in names}
    tags = {"campaign": campaign, "code_version": first.outcome.code or None}
    name = " | ".join(first.trial.labels.values())
    if len(entries) == 1:
        tags |= {"trial": first.trial.key, "data": first.trial.data.digest}
        tags |= {"status": first.outcome.status}
    else:
        metrics |= {"trials": len(entries), "failed": sum(each.failed for each in outcomes)}
        name = f"{len(entries)} trials from {name}"
    with suppress(_Failed), parent.child(name[:250]) as run:
        run.log(parameters=shared, metrics=metrics, tags=tags)
        if len(entries) == 1 and len(first.outcome.trace) > 1:
            run.curve("trace", first.outcome.trace)
        if all(outcome.failed for outcome in outcomes):
            raise _Failed(first.outcome.message)
    parent.client = run.client
    return run.id if run.client else ""


def track_settled(parent: Tracked, before: Sequence[Entry], after: Sequence[Entry]) -> None:
    """Adds to each trial's run the measures, and any trace, that needed the whole campaign."""
    for old, new in zip(before, after, strict=True):
        added = dict(new.outcome.measures.items() - old.outcome.measures.items())
        if added and new.mlflow_run:
            replace(parent, id=new.mlflow_run).log(metrics=added)
        if new.outcome.trace != old.outcome.trace and new.mlflow_run:
            name = f"{new.outcome.goal[0]}_over_time"
            replace(parent, id=new.mlflow_run).curve(name, new.outcome.trace)
