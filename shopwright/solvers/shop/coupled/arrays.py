"""The flat form of what couples lots, and the ledger in which their timing is kept."""

from dataclasses import dataclass

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.jit.records import record

# An option's further terms. A lot begins from `opens` on, and before `closes`. A piece takes `room`
# of a load's `capacity`, which is 0 outside ovens, and the whole operation needs so many `loads`.
# `transfer` is 0 without batches. `crew` is a range of `crews`, and empty if no skill is needed.
TERMS = record("opens closes max_wait transfer room capacity share", "loads crew_from crew_to")
# An operation's further terms. `stated_lot` is its least lot where no oven forces smaller ones.
# Greatest waits tie the operations from `chain_from` to `chain_to` together. It is `urged` if
# one may bind its start.
STEP = record("stated_lot begin_by", "chain_from chain_to urged roster_from roster_to")
# Of a link to an earlier lot: that lot's `step`, or NONE in another order. So many of the step's
# pieces are `waiting` at the outset, and one piece of the later operation takes `ratio` of them.
SUPPLY = record("waiting ratio", "step")
# A stint of an earlier plan, for work or a changeover on `machine` that began at `since`.
ROSTER = record("since start end", "person machine")
# A stretch in which work or a changeover goes on. With a `person` it is a stint, and `earlier` and
# `later` are that person's stints before and after it, in the order of their ends.
STRETCH = record("start end share", "lot person earlier later")


@dataclass(frozen=True, eq=False)
class Couplings(Bundle):
    """Every array is empty in a shop that is not coupled."""

    terms: Array
    steps: Array
    supplies: Array
    """Beside `Shop.links`."""
    attendance: Array
    """For each person, their calendar."""
    crews: Array
    """For each skill, those who have it. The ones with the fewest skills stand first."""
    roster: Array
    booked: Array
    """The stints of lots that have begun, and are no part of the schedule."""
    oven_options: Array
    horizon: float


# How a lot is tied to others. `lead` is the first lot of its load, and `mate` the next. The rest
# holds for a lead. The load works so many `minutes`, in the stretches `work_from` to `work_to`. It
# starts at least `gap` after the end of its cause. It has been put off so many `times`, last until
# `deferred` for the lot `waiter`, for which it may wait `leeway` minutes. The timing has come back
# to it from as far as the position `recalled`.
TIE = record(
    "minutes gap deferred leeway excess",
    "lead mate times waiter recalled change_from work_from work_to",
)
PERSON = record("", "last")
# The work or changeover that is being timed, with the lengths of the ledger's `calendars` and
# `crew`. `blocker` is the lot whose operator it last had to wait for.
DUTY = record("share", "lead calendars crew pausable blocker")
# How much of the ledger is in use. Stretches from `booked` to `noted` are only tried out. The
# timing has gone back as far as the position `earliest`, and has `redone` so many positions. It is
# given up once those are more than its `patience`, or its `excess` is above the `tolerated`.
TOTALS = record("excess tolerated redone patience", "booked noted entries units earliest")
# A load that has been placed, and the totals from before.
ENTRY = record("excess", "position lead machine booked units")
SAVED_UNIT = record("free", "lot place")


@dataclass(frozen=True, eq=False)
class Ledger(Bundle):
    """What the last timing has booked, in such a form that it can be taken back.

    All of it follows from the lots and their sequence, so the search never copies it.
    """

    ties: Array
    stretches: Array
    people: Array
    totals: Array
    duty: Array
    calendars: Array
    crew: Array
    latest: Array
    """For each machine, the last lot that has been given a load."""
    entries: Array
    stations: Array
    """Beside `entries`: the machine as it was before."""
    units: Array

    def __deepcopy__(self, _: object) -> "Ledger":
        """The empty ledger of a shop that is not coupled is shared."""
        return Ledger(*(each.copy() for each in self._values())) if len(self.ties) else self
