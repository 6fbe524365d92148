"""A campaign's trials as rows, and as `trials.csv`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from shopwright.tables.formats.csv_files import write_csv
from shopwright.tasks.campaigns.trials import Entry

TRACING = ("message", "trial", "data", "code", "mlflow_run")
"""The last columns, which only `trials.csv` has."""


def write_trials(path: Path, entries: Sequence[Entry]) -> None:
    write_csv(path, *trial_rows(entries))


def trial_rows(entries: Sequence[Entry]) -> tuple[list[str], list[list[Any]]]:
    factors = tuple({factor: None for entry in entries for factor in entry.trial.labels})
    measures = list({name: None for entry in entries for name in entry.outcome.measures})
    rows = []
    for entry in entries:
        trial, outcome = entry.trial, entry.outcome
        figures = [*map(outcome.measures.get, measures), round(outcome.seconds, 4)]
        origin = [outcome.message, trial.key, trial.data.digest, outcome.code, entry.mlflow_run]
        rows.append([*entry.levels(factors), outcome.status, *figures, *origin])
    return [*factors, "status", *measures, "seconds_taken", *TRACING], rows
