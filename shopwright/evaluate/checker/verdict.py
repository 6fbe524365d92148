"""What the checker says of a plan."""

from dataclasses import dataclass

from shopwright.model.plan import Lot

TOLERANCE = 0.001
"""Minutes by which two times may differ and still agree."""


@dataclass(frozen=True, slots=True)
class Fault:
    rule: str
    """A short fixed name, such as `overlap` or `deadline`."""
    lots: tuple[str, ...]
    message: str

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True, slots=True)
class Outcome:
    """How one order fares."""

    start: float
    end: float
    minutes_late: float


@dataclass(frozen=True, slots=True)
class Load:
    """What one machine does."""

    lots: int = 0
    work_minutes: float = 0.0
    changeover_minutes: float = 0.0
    kwh: float = 0.0
    """Of work and of idling."""


@dataclass(frozen=True)
class Verdict:
    """Where there are faults, the figures cover the lots that could be understood."""

    faults: tuple[Fault, ...]
    measures: dict[str, float]
    declined: tuple[str, ...]
    """The optional orders that the plan leaves out."""
    orders: dict[str, Outcome]
    """The orders that have lots."""
    machines: dict[str, Load]
    """Every single machine, idle ones too."""
    changeover_ends: dict[str, float]
    """By lot, for those that have a changeover: the moment at which it is complete."""
    warnings: tuple[Fault, ...]
    """Stale figures in the plan that break no rule, since the checker works them out itself."""

    @property
    def ok(self) -> bool:
        return not self.faults


def label(lot: Lot) -> str:
    """How a message names a lot."""
    return f"lot {lot.lot}" if lot.lot else f"a lot of order {lot.order}"


def fault(rule: str, lot: Lot, complaint: str, *others: Lot) -> Fault:
    """A fault whose message is a sentence about `lot`."""
    subject = label(lot)
    names = tuple(each.lot for each in (lot, *others))
    return Fault(rule, names, f"{subject[0].upper()}{subject[1:]} {complaint}.")


def figure(number: float) -> str:
    """A number as a message gives it: no finer than the tolerance."""
    return f"{number:,.3f}".rstrip("0").rstrip(".")
