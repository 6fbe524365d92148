"""A campaign in a plant: the trials still to do are run, journalled, tracked and reported."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path
from time import monotonic
from typing import Any

from shopwright.model import Update
from shopwright.tasks.campaign_cluster import dask_client
from shopwright.tasks.campaign_dispatch import Dispatcher, require_cores
from shopwright.tasks.campaign_tracking import track, track_settled
from shopwright.tasks.campaign_worker import usable_cores
from shopwright.tasks.campaigns.grid import Campaign, Origin
from shopwright.tasks.campaigns.journal import Journal, open_journal
from shopwright.tasks.campaigns.kinds import read_campaign, trials_of
from shopwright.tasks.campaigns.report import write_results
from shopwright.tasks.campaigns.statistics import grouped
from shopwright.tasks.campaigns.trials import Entry, Trial
from shopwright.tasks.hashing import files_under
from shopwright.tasks.job import Listener, TrackedRun, open_job
from shopwright.tasks.layout import STATE, locate_plant
from shopwright.tasks.locks import turn

SHELF = "campaigns"
JOURNAL = "trials.db"
SECONDS_BETWEEN_NOTES = 1.0


@dataclass(frozen=True)
class Compute:
    scheduler: str | None = None
    cores: int | None = None
    """The most that all running trials may use together."""


def conduct(
    plant: Path, file: Path, compute: Compute, fresh: bool, listener: Listener
) -> tuple[dict[str, Any], Path]:
    """Gives the summary, and the folder that was issued. Campaigns of a plant take turns."""
    plant, campaign = locate_plant(plant), read_campaign(file)
    waiting = Update(note="waiting for another campaign in this plant")
    with (
        turn(plant / STATE / "campaign.lock", lambda: listener(waiting)),
        open_job(plant, "campaign", shelf=SHELF, listener=listener, exclusive=False) as job,
        open_journal(plant / SHELF / JOURNAL) as journal,
    ):
        job.log({"campaign": campaign.name, "kind": campaign.kind})
        job.tell("reading the sources")
        origin = Origin(file.resolve().parent, journal.began(file.name, anew=fresh))
        trials = trials_of(campaign, origin)
        _snapshot(job, file, trials)
        if fresh:
            journal.forget(trials)
        ran = _complete(job, journal, campaign, trials, compute)
        job.tell("writing the report")
        entries = [entry for trial in trials if (entry := journal.find(trial))]
        settled = campaign.settle(entries)
        if campaign.batch == 1:
            track_settled(job.tracked, entries, settled)
        facts = {"Run": job.record.run, "Code": job.record.code, "MLflow": job.tracked.id}
        summary = write_results(job.draft, campaign, settled, facts) | {"ran": ran}
        return summary, job.issue({name: summary[name] for name in ("trials", "failed", "ran")})


def _snapshot(job: TrackedRun, file: Path, trials: Sequence[Trial]) -> None:
    """Versions the file and every problem as it is solved, each in a folder named by its hash."""
    folder = job.scratch / "inputs"
    for digest, data in {trial.data.digest: trial.data for trial in trials}.items():
        (folder / digest).mkdir(parents=True)
        for name, text in data.files.items():
            (folder / digest / name).write_text(text, "utf-8", newline="\n")
    (job.draft / "campaign.yaml").write_bytes(file.read_bytes())
    job.snapshot("inputs", files_under(folder) | {"campaign.yaml": job.draft / "campaign.yaml"})


def _complete(
    job: TrackedRun, journal: Journal, campaign: Campaign, trials: Sequence[Trial], compute: Compute
) -> int:
    """Runs each trial that has not finished, and gives how many those were."""

    def keep(entries: Sequence[Entry]) -> None:
        run = track(job.tracked, campaign.name, entries)
        journal.write([replace(entry, mlflow_run=run) for entry in entries])

    distinct = [same[0] for same in grouped(trials, lambda trial: trial.key).values()]
    done = {
        t.key: entry for t in distinct if (entry := journal.find(t)) and not entry.outcome.failed
    }
    untracked = [entry for entry in done.values() if not entry.mlflow_run]
    for start in range(0, len(untracked), campaign.batch):
        keep(untracked[start : start + campaign.batch])
    pending = [trial for trial in distinct if trial.key not in done]
    if not pending:
        return 0
    batches = _batches(pending, campaign.batch)
    processes = _processes(batches, compute)
    job.tell(f"starting Dask for {len(pending):,} of {len(distinct):,} trials")
    count, failed, told = len(done), 0, -inf
    with dask_client(compute.scheduler, processes) as client:
        for entries in Dispatcher(client, type(campaign), compute.cores, job.tell).run(batches):
            journal.write(entries)  # Before MLflow, which may be slow.
            keep(entries)
            count += len(entries)
            failed += sum(entry.outcome.failed for entry in entries)
            if monotonic() - told >= SECONDS_BETWEEN_NOTES or count == len(distinct):
                told = monotonic()
                job.tell(f"{count:,} of {len(distinct):,} trials, {failed:,} failed")
    return len(pending)


def _batches(trials: Sequence[Trial], size: int) -> list[Sequence[Trial]]:
    """The widest first, so that narrow ones fill the cores that they leave."""
    by_cores = grouped(trials, lambda trial: trial.cores)
    return [
        alike[start : start + size]
        for _, alike in sorted(by_cores.items(), reverse=True)
        for start in range(0, len(alike), size)
    ]


def _processes(batches: Sequence[Sequence[Trial]], compute: Compute) -> int:
    """How many local workers can be kept busy. Refuses trials that could never start."""
    widest, narrowest = batches[0][0].cores, batches[-1][0].cores
    require_cores(widest, compute.cores or widest, "--workers allows")
    if not compute.scheduler:
        require_cores(widest, usable_cores(), "this computer has")
    return min(len(batches), min(compute.cores or usable_cores(), usable_cores()) // narrowest)
