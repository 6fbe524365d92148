"""The operators' terminals: their pages, and the routes by which they look and report."""

from typing import Annotated, Self

from fastapi import APIRouter, Request, Response
from pydantic import AfterValidator, Field, model_validator

from shopwright.apps.web import API
from shopwright.apps.web.errors import Conflict
from shopwright.apps.web.guard import OPERATOR
from shopwright.apps.web.pages import page
from shopwright.apps.web.reporting import Floor, lifespan
from shopwright.apps.web.schema import Name, Schema
from shopwright.apps.web.site import Live
from shopwright.apps.web.terminal_views import (
    MONTH_MINUTES,
    MachineState,
    Shift,
    Terminal,
    machine_states,
    refuse_unknown,
    shift_of,
    terminal_of,
)
from shopwright.live.floor import Refused, Report
from shopwright.live.floor.reports import COUNTS, Kind, Part
from shopwright.model.pieces import tidy

MOST_PIECES = 999_999_999
MOST_LOTS = 500

Text = Annotated[str, Field(max_length=500)]
Count = Annotated[float, Field(ge=0, le=MOST_PIECES, strict=True), AfterValidator(tidy)]

router = APIRouter(tags=["terminals"], lifespan=lifespan)


class LotReport(Schema):
    lot: Name
    quantity: Count = 0
    """For `done`: its good pieces since the last report."""
    scrap: Count = 0
    """For `done`: its scrap since the last report."""


class NewReport(Schema):
    id: str = Field(min_length=1, max_length=100)
    """Of your own making, and new for each report. Send it again until you get an answer."""
    machine: Name
    kind: Kind
    lot: Text = ""
    """Needed for `start`. With a count, it is held against the lot that is running."""
    lots: list[LotReport] = Field(default=[], max_length=MOST_LOTS)
    """For `start` and `done`, in the place of `lot` and `quantity`: all the lots of a load."""
    quantity: Count = 0
    """For `pieces`, `scrap` and `done`: the pieces since the last report, not the total."""
    minutes: float | None = Field(default=None, gt=0, le=MONTH_MINUTES)
    """For `down`: how long it is expected to last."""
    undoes: Text = ""
    """For `undo`: the id of the report that was a slip. With a count: of the one to correct."""
    age: float = Field(default=0, ge=0, le=60 * MONTH_MINUTES)
    """The seconds since it happened. It may differ when the report is sent again."""
    run: Text = ""
    """The plan from which `lot` was read, in case a newer one has renamed it."""

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        if self.lots and (self.lot or self.quantity or self.undoes):
            raise ValueError("A report with `lots` takes no `lot`, `quantity` or `undoes`")
        if self.kind == "start" and any(each.quantity or each.scrap for each in self.lots):
            raise ValueError("A report of kind start takes no counts")
        for name, needed_by, also_for in (
            ("lots", (), ("start", "done")),
            ("lot", () if self.lots else ("start",), COUNTS),
            ("quantity", ("pieces", "scrap"), ("done",)),
            ("minutes", (), ("down",)),
            ("undoes", ("undo",), COUNTS),
        ):
            if self.kind in needed_by and not getattr(self, name):
                raise ValueError(f"A report of kind {self.kind} needs `{name}`")
            if self.kind not in (*needed_by, *also_for) and getattr(self, name):
                raise ValueError(f"A report of kind {self.kind} takes no `{name}`")
        return self


class Receipt(Schema):
    id: str
    repeated: bool
    """The report was here already, and has not been counted again."""
    terminal: Terminal


@router.get("/terminal", include_in_schema=False)
def terminal_page(request: Request, floor: Floor, machine: str = "") -> Response:
    if not machine:
        return page(request, "terminals.html")
    refuse_unknown(floor.open()[1], machine)
    return page(request, "terminal.html", machine=machine)


@router.get(f"{API}/terminals")
def machines(floor: Floor) -> list[MachineState]:
    """What each machine is doing."""
    desk, followed = floor.open()
    with desk.looking(followed) as (standing, _):
        return machine_states(standing)


@router.get(f"{API}/terminal")
def terminal(machine: Name, floor: Floor, live: Live) -> Terminal:
    """A machine's current and next lots."""
    desk, followed = floor.open()
    with desk.looking(followed) as (standing, journal):
        return terminal_of(standing, journal, machine, live.is_past)


@router.get(f"{API}/terminal/shift")
def shift(machine: Name, floor: Floor, live: Live) -> Shift:
    """As `/terminal`, with every report of the last 16 hours under its lot or breakdown."""
    desk, followed = floor.open()
    with desk.looking(followed) as (standing, journal):
        return shift_of(standing, journal, machine, live.is_past)


@router.post(f"{API}/reports", dependencies=[OPERATOR])
def report(given: NewReport, floor: Floor, live: Live) -> Receipt:
    """Answers once the report is on the disk. One that cannot be true is a conflict."""
    desk, followed = floor.open()
    refuse_unknown(followed, given.machine)
    told = Report(**{name: value for name, value in given if name not in ("age", "run", "lots")})
    parts = [Part(each.lot, each.quantity, each.scrap) for each in given.lots]
    try:
        is_new = desk.take(followed, told, given.age, given.run, parts)
    except Refused as refusal:
        raise Conflict(str(refusal)) from None
    with desk.looking(followed) as (standing, journal):
        terminal = terminal_of(standing, journal, given.machine, live.is_past)
    return Receipt(id=given.id, repeated=not is_new, terminal=terminal)
