"""One tracked run in a plant: its lock, its MLflow run, its snapshots, and the folder it issues.

with open_job(plant, "recipe", shelf="recipes") as job:
    job.snapshot("inputs", {"model.toml": path})
    job.log(parameters={"method": method})
    front = job.stage("search", [path, method], lambda out: search(path, method, out))
    job.keep(front / "front.json")
    return job.issue(measures={"hypervolume": hypervolume})
"""

import errno
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from shopwright.live.floor import refresh_events
from shopwright.model import BadInput, ShopwrightError, Update
from shopwright.model.budget import Listener
from shopwright.tasks import exporting
from shopwright.tasks.cache import StageCache
from shopwright.tasks.hashing import code_version, file_hashes, system_name
from shopwright.tasks.layout import STATE, equip, locate_plant, show_metrics
from shopwright.tasks.locks import claim, turn
from shopwright.tasks.record import Record
from shopwright.tasks.shelf import Shelf
from shopwright.tasks.tracking import Tracked, tracked_run
from shopwright.tasks.versions import Store
from shopwright.tasks.webhook import report_broken

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
NEARLY_FULL_BYTES = 1_000_000


class TrackedRun:
    """Tasks take this as it is: Prefect does not look inside a plain class."""

    def __init__(
        self,
        shelf: Shelf,
        record: Record,
        scratch: Path,
        cache: StageCache,
        store: Store,
        tracked: Tracked,
        listener: Listener,
    ) -> None:
        self.plant = shelf.plant
        self.shelf = shelf
        self.record = record
        """Filled in as the run goes."""
        self.scratch = scratch
        """Removed when the run ends."""
        self.draft = scratch / "draft"
        """What stands here is issued."""
        self.cache = cache
        self.store = store
        self.tracked = tracked
        self.listener = listener
        self.draft.mkdir()

    def tell(self, note: str) -> None:
        self.listener(Update(note=note))

    def log(self, parameters: Mapping[str, Any]) -> None:
        """Notes parameters, in the record and in MLflow."""
        self.record.parameters.update(parameters)
        self.tracked.log(parameters=parameters)

    def snapshot(self, name: str, files: Mapping[str, Path]) -> str:
        """Stores files in DVC, keeps `NAME.dvc` with the run, and gives their version."""
        version = self.store.add(files)
        version.write(self.draft, name)
        self.record.data[name] = version.md5
        self.tracked.log(tags={version_tag(name): version.md5})
        return version.md5

    def stage(self, name: str, inputs: object, write: Callable[[Path], object]) -> Path:
        """The folder that `write` fills, or an earlier one if inputs and code are unchanged.

        `inputs` is anything that JSON can hold, in which a `Path` stands for its content.
        """
        if found := self.cache.find(name, inputs):
            self.tell(f"{name}: unchanged")
            self.record.reused.append(name)
            return found
        self.tell(name)
        return self.cache.make(name, inputs, write)

    def keep(self, *paths: Path) -> None:
        """Copies files and folders into the draft."""
        for path in paths:
            (shutil.copytree if path.is_dir() else shutil.copyfile)(path, self.draft / path.name)

    def issue(self, measures: Mapping[str, float]) -> Path:
        """Seals the draft and puts it on the shelf. Only then do MLflow and the remote get it."""
        whole = {"measures": dict(measures), "files": file_hashes(self.draft)}
        record = self.record.model_copy(update=whole).sealed()
        record.write(self.draft)
        self.listener(Update(settled=True))
        folder = self.shelf.issue(self.draft, record.run)
        if self.shelf == Shelf(self.plant):
            refresh_events(self.plant, folder)
            show_metrics(self.plant, folder)
            report_broken(self.plant, folder)
            if exporting.is_wanted(self.plant, record):
                self.tell("export")
                sent = exporting.send_issued(self.plant, folder)
                self.tracked.log(tags={"export": "sent" if sent else "failed"})
        self.tracked.log(
            metrics=measures, tags={"seal": record.seal, "reused": ",".join(record.reused)}
        )
        self.tracked.artefacts(folder)
        self.store.push(record.data.values())
        return folder


def version_tag(snapshot: str) -> str:
    """The MLflow tag that holds a snapshot's version."""
    return "data_version" if snapshot == "inputs" else f"{snapshot}_version"


@contextmanager
def open_job(
    plant: Path,
    flow: str,
    *,
    shelf: str = "plans",
    listener: Listener | None = None,
    exclusive: bool = True,
) -> Iterator[TrackedRun]:
    """Opens a run, which is marked failed if the block fails, and then leaves nothing behind.

    Exclusive jobs of a plant take turns, and share the results of stages. One that is not, such as
    a long campaign, holds up no night.
    """
    plant = locate_plant(plant)
    hear = listener or (lambda _: None)
    with _explaining_a_full_disk(plant), ExitStack() as stack:
        if exclusive:
            waiting = Update(note="waiting for another run in this plant")
            stack.enter_context(turn(plant / STATE / "run.lock", lambda: hear(waiting)))
        equip(plant)
        now = datetime.now(UTC)
        name = f"{now:%Y%m%d-%H%M%S}-{now.microsecond:05x}"
        scratch = plant / STATE / "drafts" / name
        stack.callback(_discard, scratch)  # Last, since Windows cannot remove a lock in use.
        stack.enter_context(claim(scratch, _discard))
        if shutil.disk_usage(plant).free < NEARLY_FULL_BYTES:  # Before a library stumbles on it.
            raise OSError(errno.ENOSPC, "No room")
        tracked = stack.enter_context(tracked_run(plant, f"shopwright-{flow}", name))
        stack.callback(_discard, scratch / "draft")  # Frees room for MLflow to note a failure.
        stack.enter_context(_explaining_a_full_disk(plant))
        tracked.log(tags={"code_version": code_version(), "flow": flow})
        record = Record(
            run=name,
            flow=flow,
            created=now.isoformat(timespec="seconds"),
            code=code_version(),
            mlflow_run=tracked.id or None,
            details={"system": system_name()},
        )
        cache = StageCache((plant / STATE if exclusive else scratch) / "stages")
        store = stack.enter_context(closing(Store(plant)))
        yield TrackedRun(Shelf(plant, shelf), record, scratch, cache, store, tracked, hear)


def _discard(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _explaining_a_full_disk(plant: Path) -> Iterator[None]:
    """Each library has its own way to say that the disk is full. Users get one."""
    try:
        yield
    except Exception as error:
        named = any(getattr(each, "errno", None) in NO_ROOM for each in causes(error))
        unexplained = not isinstance(error, ShopwrightError)
        if not named and not (unexplained and shutil.disk_usage(plant).free < NEARLY_FULL_BYTES):
            raise
        raise BadInput(
            f"There is no room to write in {plant}: the disk is full, or a quota or size limit was "
            "reached. No issued plan was touched. Free some space and run again."
        ) from error


def causes(error: BaseException | None) -> Iterator[BaseException]:
    """An error, and those that led to it."""
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__
