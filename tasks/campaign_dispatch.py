"""Places batches of trials: one at a time in a process, on no more cores than exist.

Dask knows nothing of the threads that a solver starts, so it cannot do this itself.
"""

from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from threading import Event
from time import monotonic, sleep

from distributed import Client, Future
from distributed.comm import get_address_host

from shopwright.model import BadInput, ShopwrightError
from shopwright.tasks.campaign_cluster import needing_shopwright, submit
from shopwright.tasks.campaign_worker import usable_cores
from shopwright.tasks.campaigns.grid import Campaign
from shopwright.tasks.campaigns.trials import FAILED, Entry, Outcome, Trial

NO_WORKER_SECONDS = 120
LOOK_SECONDS = 1.0
LOST = "Two workers died while running it, perhaps for lack of memory."


@dataclass(frozen=True)
class Batch:
    trials: Sequence[Trial]
    worker: str = ""
    """Where it was last sent."""
    second_try: bool = False

    @property
    def cores(self) -> int:
        return max(trial.cores for trial in self.trials)


def free_worker(
    cores: Mapping[str, int], busy: Mapping[str, int], needed: int, limit: int | None
) -> str | None:
    """An idle worker whose computer has that many cores to spare, the roomiest first.

    `cores` is how many each worker sees, and `busy` how many each is using.
    """
    if limit and sum(busy.values()) + needed > limit:
        return None
    used: Counter[str] = Counter()
    for worker, count in busy.items():
        used[get_address_host(worker)] += count
    spare = {w: count - used[get_address_host(w)] for w, count in cores.items() if w not in busy}
    return max((w for w in spare if spare[w] >= needed), key=spare.__getitem__, default=None)


class Dispatcher:
    def __init__(
        self, client: Client, kind: type[Campaign], limit: int | None, tell: Callable[[str], None]
    ) -> None:
        self._client, self._kind, self._limit, self._tell = client, kind, limit, tell
        self._cores: dict[str, int] = {}
        self._waiting: deque[Batch] = deque()
        self._running: dict[Future, Batch] = {}
        self._news = Event()

    def run(self, batches: Sequence[Sequence[Trial]]) -> Iterator[list[Entry]]:
        """Gives each batch as it ends, once its worker has been sent the next."""
        self._waiting.extend(Batch(trials) for trials in batches)
        while self._waiting or self._running:
            if self._running:
                self._news.wait(LOOK_SECONDS)
                self._news.clear()
            self._look()
            ended = list(self._collect())
            self._fill()
            yield from ended
            if self._waiting and not self._running:
                self._await_room()

    def _look(self) -> None:
        """Workers may come and go."""
        try:
            present = list(self._client.nthreads())
        except Exception as error:  # Dask has several, depending on when the link broke.
            raise ShopwrightError(
                "The Dask scheduler was lost. Finished trials are kept: run again to resume."
            ) from error
        if new := [worker for worker in present if worker not in self._cores]:
            with needing_shopwright("A Dask worker"), suppress(OSError):
                self._cores |= self._client.run(usable_cores, workers=new)
        self._cores = {worker: self._cores[worker] for worker in present if worker in self._cores}

    def _collect(self) -> Iterator[list[Entry]]:
        for future, batch in list(self._running.items()):
            if batch.worker in self._cores and not future.done():
                continue
            del self._running[future]
            outcomes = _outcomes(future, batch) if batch.worker in self._cores else None
            future.release()
            if outcomes is None and len(batch.trials) > 1:  # Alone, the culprit takes none along.
                self._waiting.extendleft(Batch([trial]) for trial in batch.trials)
            elif outcomes is None and not batch.second_try:
                self._waiting.appendleft(replace(batch, second_try=True))
            else:
                yield list(map(Entry, batch.trials, outcomes or [Outcome(FAILED, message=LOST)]))

    def _fill(self) -> None:
        while self._waiting:
            busy = {batch.worker: batch.cores for batch in self._running.values()}
            worker = free_worker(self._cores, busy, self._waiting[0].cores, self._limit)
            if worker is None:
                return
            batch = replace(self._waiting.popleft(), worker=worker)
            future = submit(self._client, worker, self._kind, batch.trials)
            future.add_done_callback(lambda _: self._news.set())
            self._running[future] = batch

    def _await_room(self) -> None:
        self._tell("waiting for a Dask worker")
        end = monotonic() + NO_WORKER_SECONDS
        while not self._cores and monotonic() < end:
            sleep(LOOK_SECONDS / 4)
            self._look()
        if not self._cores:
            raise ShopwrightError(
                f"The Dask cluster has had no worker for {NO_WORKER_SECONDS} s. Finished trials "
                "are kept: start one, and run again to resume."
            )
        require_cores(self._waiting[0].cores, max(self._cores.values()), "the largest worker has")
        self._fill()


def _outcomes(future: Future, batch: Batch) -> list[Outcome] | None:
    """None if they were lost with their worker."""
    try:
        outcomes: list[Outcome] = future.result(timeout=60)
    except TimeoutError:
        return None
    except Exception as error:
        return [Outcome(FAILED, message=f"{type(error).__name__}: {error}")] * len(batch.trials)
    return outcomes


def require_cores(needed: int, there: int, whose: str) -> None:
    if needed > there:
        raise BadInput(
            f"A trial asks for {needed} cores, but {whose} {there}. "
            "Lower `workers` in the campaign file, or give it more cores."
        )
