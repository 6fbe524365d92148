"""Runs a campaign in a plain folder, on local processes, without Prefect, DVC or MLflow."""

import os
import signal
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, datetime
from itertools import repeat
from multiprocessing import get_context, parent_process
from pathlib import Path
from threading import Thread
from typing import Any

from shopwright.model.budget import Listener, Update
from shopwright.model.garbage import collect_seldom
from shopwright.tasks.campaigns.grid import Campaign, Origin
from shopwright.tasks.campaigns.journal import open_journal
from shopwright.tasks.campaigns.kinds import trials_of
from shopwright.tasks.campaigns.report import write_results
from shopwright.tasks.campaigns.run_trial import attempt
from shopwright.tasks.campaigns.trials import Entry, Outcome, Trial

BATCH = 30


def run_untracked(
    campaign: Campaign, folder: Path, processes: int, listener: Listener
) -> dict[str, Any]:
    """Gives the summary. The folder keeps the finished trials, so a second run resumes."""
    trials = trials_of(campaign, Origin(Path(), datetime.now(UTC)))
    with open_journal(folder / "trials.db") as journal:
        pending = [t for t in trials if not (kept := journal.find(t)) or kept.outcome.failed]
        batches = [pending[start : start + BATCH] for start in range(0, len(pending), BATCH)]
        done = len(trials) - len(pending)
        with ProcessPoolExecutor(processes, get_context("spawn"), _serve_parent) as pool:
            results = pool.map(_attempts, repeat(type(campaign)), batches)
            try:
                for batch, outcomes in zip(batches, results, strict=True):
                    journal.write(list(map(Entry, batch, outcomes)))
                    done += len(batch)
                    listener(Update(note=f"{done:,} of {len(trials):,} trials"))
            finally:
                pool.shutdown(cancel_futures=True)
        entries = [entry for trial in trials if (entry := journal.find(trial))]
    listener(Update(note="writing the report"))
    return write_results(folder, campaign, campaign.settle(entries), {}) | {"ran": len(pending)}


def _serve_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive it."""

    def end_with_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    collect_seldom()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=end_with_parent, daemon=True).start()


def _attempts(kind: type[Campaign], trials: Sequence[Trial]) -> list[Outcome]:
    return [attempt(kind, trial) for trial in trials]
