"""What runs on a Dask worker. It needs shopwright installed, and none of the plant's files."""

import pickle
import signal
from dataclasses import replace
from typing import TYPE_CHECKING

from shopwright.model.budget import cores
from shopwright.model.garbage import collect_seldom
from shopwright.tasks.hashing import code_version

if TYPE_CHECKING:
    from shopwright.tasks.campaigns.trials import Outcome


def dask_setup(_: object) -> None:
    """Dask calls this as a local worker starts. Ctrl-C is for the command, which then ends it."""
    collect_seldom()
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def usable_cores() -> int:
    """Is the first call to reach a process, and so turns telemetry off before Prefect loads."""
    from dask.system import CPU_COUNT

    return min(cores(), CPU_COUNT)


def run_batch(parcel: bytes) -> "list[Outcome]":
    """The parcel is a kind and its trials, pickled so that neither Prefect nor Dask walks them."""
    from shopwright.tasks.campaigns.run_trial import attempt

    kind, trials = pickle.loads(parcel)
    return [replace(attempt(kind, trial), code=code_version()) for trial in trials]
