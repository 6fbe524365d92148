"""One value for a row of each table. Fields are named as the columns; times are plan minutes."""

from dataclasses import dataclass

ANY_FAMILY = "*"


@dataclass(frozen=True, slots=True)
class Order:
    order: str
    product: str
    quantity: int
    done: int = 0
    release: float = 0.0
    due: float | None = None
    deadline: float | None = None
    weight: float = 1.0
    earliness_weight: float = 0.0
    after: tuple[str, ...] = ()
    split: bool | None = None
    """Unset means yes for a product of one step, else no."""
    min_lot: int = 1
    optional: bool = False
    full_until: float | None = None
    zero_at: float | None = None


@dataclass(frozen=True, slots=True)
class Routing:
    product: str
    machine: str
    minutes_each: float
    step: int = 1
    mode: str = ""
    minutes_fixed: float = 0.0
    kw: float | None = None
    value: float | None = None
    tools: tuple[str, ...] = ()
    """A tool named twice is needed twice."""
    family: str = ""
    """Blank means the product."""
    wait_minutes: float = 0.0
    pausable: bool = True
    spread: float = 0.0
    substitute: bool = False


@dataclass(frozen=True, slots=True)
class Machine:
    machine: str
    count: int = 1
    calendar: str = ""
    family: str = ""
    """What is mounted at the plan's start."""
    idle_kw: float = 0.0

    @property
    def units(self) -> tuple[str, ...]:
        """The names under which this row's machines stand in a plan."""
        if self.count == 1:
            return (self.machine,)
        return tuple(f"{self.machine}#{number}" for number in range(1, self.count + 1))


@dataclass(frozen=True, slots=True)
class Changeover:
    from_: str
    to: str
    minutes: float
    machine: str = ""
    tools: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Tool:
    tool: str
    count: int
    calendar: str = ""


@dataclass(frozen=True, slots=True)
class Shift:
    calendar: str
    days: tuple[int, ...]
    """The weekdays on which the shift begins; Monday is 0."""
    start: float
    """Minutes after local midnight."""
    end: float
    """Minutes after local midnight; on the next day if not after `start`."""
    time_zone: str = ""
    """The zone of its days and hours. Blank is the plant's."""


@dataclass(frozen=True, slots=True)
class Downtime:
    start: float
    end: float
    machine: str = ""
    """A machine, one unit of it (`NAME#2`) or a tool. Blank means the whole plant."""
    provisional: bool = False
    """A breakdown whose end is a guess. Events about that machine's stops take its place."""


@dataclass(frozen=True, slots=True)
class Price:
    start: float
    price: float | None
    """Per kWh; None where it is unknown."""


@dataclass(frozen=True, slots=True)
class CurvePoint:
    order: str
    time: float
    share: float


@dataclass(frozen=True, slots=True)
class Progress:
    order: str
    step: int
    done: int
