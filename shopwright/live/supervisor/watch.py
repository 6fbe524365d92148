"""The supervisor on files: it follows events, writes proposals, and remembers across restarts."""

import hashlib
import json
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Self

from filelock import FileLock, Timeout
from pydantic import BaseModel, ValidationError

from shopwright.live.supervisor.alerts import Patience
from shopwright.live.supervisor.loop import Review, Supervisor
from shopwright.live.supervisor.patterns import Pattern
from shopwright.model import BadInput, Lot, Plan, Plant
from shopwright.model.budget import make_budget
from shopwright.model.events import Contradiction, Event
from shopwright.solvers.repair.repair import Repaired, refuse_method
from shopwright.solvers.repair.stability import Stability
from shopwright.tables import Settings, read_plan, write_events
from shopwright.tables.atomic import replacing
from shopwright.tables.events import sift_events

MEMORY, JOURNAL, INFERRED = "watch.json", "journal.jsonl", "events.inferred.csv"
LOCK = ".watch.lock"


@dataclass(frozen=True)
class Brief:
    plan: Path
    events: Path
    out: Path
    settings: Settings
    method: str
    patience: Patience
    adopts: bool
    """Whether a proposal becomes the plan that is followed."""
    follows: bool
    """Whether the file is still growing, so that a bad row is set aside and stops nothing."""


class Memory(BaseModel):
    """`watch.json`."""

    format: Literal[1] = 1
    plan: str = ""
    """The hash of the plan's file. With another plan, only the patterns still count."""
    adopted: tuple[Lot, ...] | None = None
    seen: set[str] = set()
    patterns: dict[str, Pattern] = {}


class Watch:
    """Holds its folder against other watches while it is open."""

    def __init__(
        self,
        plant: Plant,
        brief: Brief,
        publish: Callable[[Path, Repaired], object],
        warn: Callable[[str], None],
    ) -> None:
        refuse_method(brief.method)
        if brief.out.resolve() == brief.plan.resolve().parent:
            raise BadInput(
                f"--out {brief.out} holds the plan that is watched. Name another folder."
            )
        self.plant, self.brief, self._publish, self._warn = plant, brief, publish, warn
        self._complaints: set[str] = set()
        self._last_look: object = None

    def __enter__(self) -> Self:
        out = self.brief.out
        with ExitStack() as held:
            try:
                held.enter_context(FileLock(out / LOCK, blocking=False))
            except Timeout:
                raise BadInput(
                    f"Another watch is writing to {out}. Give each its own --out."
                ) from None
            self._memory = _recall(out / MEMORY)
            journal = (out / JOURNAL).open("a", encoding="utf-8", newline="\n")
            self._journal = held.enter_context(journal)
            self._held = held.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._held.close()

    def complain(self, message: str) -> None:
        if message not in self._complaints:
            self._complaints.add(message)
            self._warn(f"Warning: {message}")

    def look(self, now: float | None = None) -> Review | None:
        """None if neither the files nor the time have changed. `now` defaults to the last event."""
        brief = self.brief
        look = (now, _stamp(brief.events), _stamp(brief.plan))
        if look == self._last_look:
            return None
        self._last_look = look
        review = self._review(self._followed_plan(), self._events(), now)
        if review.alerts:
            self._note(review)
        return review

    def _followed_plan(self) -> Plan:
        plan = read_plan(self.brief.plan, self.plant)
        digest = hashlib.sha256(repr(plan).encode()).hexdigest()
        if digest != self._memory.plan:
            self._memory = Memory(plan=digest, patterns=self._memory.patterns)
        return plan if self._memory.adopted is None else self._memory.adopted

    def _events(self) -> list[Event]:
        brief = self.brief
        if brief.follows and not brief.events.exists():
            return []
        events, faults = sift_events(brief.events, self.plant, brief.settings, brief.follows)
        if faults and not brief.follows:
            raise BadInput("\n".join(faults[:10]))
        for fault in faults:
            self.complain(f"{fault} The row is set aside.")
        return list(events)

    def _review(self, plan: Plan, events: list[Event], now: float | None) -> Review:
        brief, settings, memory = self.brief, self.brief.settings, self._memory
        stability = Stability(settings.move_price, settings.freeze)
        supervisor = Supervisor(
            self.plant, brief.method, stability, brief.patience, memory.seen, memory.patterns
        )
        while True:
            budget = make_budget(
                settings.seconds, settings.workers, settings.seed, settings.iterations
            )
            latest = max([0.0, *(event.time for event in events)])
            try:
                return supervisor.review(plan, events, latest if now is None else now, budget)
            except Contradiction as error:
                culprit = next((e for e in reversed(error.events) if e.place), None)
                if culprit is None or not brief.follows:
                    raise
                self.complain(f"{error} Until then, {culprit} is set aside.")
                events = [e for e in events if e != culprit and e.place != culprit.place]

    def _note(self, review: Review) -> None:
        """The memory is written last: a crash before that repeats a review, and loses none."""
        out = self.brief.out
        if review.proposal:
            with replacing(out / INFERRED) as draft:
                write_events(review.events, self.plant, draft)
            self._publish(out, review.proposal)
            if self.brief.adopts:
                self._memory.adopted = review.proposal.plan
        print(json.dumps(review.summary(self.plant.clock)), file=self._journal, flush=True)
        with replacing(out / MEMORY) as draft:
            draft.write_text(self._memory.model_dump_json(), "utf-8", newline="\n")


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    return status.st_mtime_ns, status.st_size


def _recall(path: Path) -> Memory:
    try:
        return Memory.model_validate_json(path.read_bytes()) if path.exists() else Memory()
    except ValidationError:
        raise BadInput(
            f"{path} is damaged, or of a newer shopwright. Remove it to start afresh."
        ) from None
