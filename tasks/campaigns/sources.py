"""Where a campaign's plants come from: files, or the seeded simulator."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime, time
from functools import partial
from glob import glob
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import Field, model_validator

from shopwright.intake.reading import read
from shopwright.model import BadInput, Budget, Order, Plant, Routing
from shopwright.tables import read_settings, write_model
from shopwright.tables.formats.documents import Document
from shopwright.tables.settings import stated
from shopwright.tasks.campaigns.grid import Many, Origin, Seeds, points
from shopwright.tasks.campaigns.trials import Data

Loader = Callable[[], Data]
"""Gives data whose value is a `Plant`. Its text is written once the changes are made."""


class Lines(Document):
    """Simulated plants of parallel lines: one for each combination of these."""

    machines: Many[Annotated[int, Field(ge=1, le=1000)]] = (31,)
    products: Many[Annotated[int, Field(ge=1, le=5000)]] = (57,)
    pieces: Many[Annotated[int, Field(ge=1, le=10**9)] | None] = (None,)
    """Of each order. Unset, they are drawn."""
    seeds: Seeds = (0,)
    slack: float | None = Field(default=None, ge=1, le=1000)
    """Caps the makespan at so many times the LP's."""

    def loaders(self) -> Iterator[tuple[str, Loader]]:
        axes = {name: getattr(self, name) for name in ("machines", "products", "pieces", "seeds")}
        for point in points(axes):
            *size, seed = point.values()
            shape = "/".join(str(each) for each in size if each)
            yield f"{shape} #{seed}", partial(self._simulated, seed, *size)

    def _simulated(self, seed: int, machines: int, products: int, pieces: int | None) -> Data:
        from shopwright.intake.learn.simulator import DAY, START, simulate
        from shopwright.solvers.lines import lp

        made = simulate(seed, machines, products, days=1, sample_minutes=DAY)
        late = DAY - 60.0 * START.hour  # An order is due at the end of its day.
        orders = [
            Order(order, product, pieces or quantity, due=(due - START.date()).days * DAY + late)
            for order, product, quantity, due in made.orders.itertuples(index=False)
        ]
        routings = [
            Routing(product, machine, round(minutes, 4), kw=round(kw, 2))
            for product, machine, minutes, kw, _ in made.truth.itertuples(index=False)
        ]
        plant = Plant(tuple(orders), tuple(routings), objectives=("makespan",))
        if self.slack:
            shortest = lp.solve(plant, Budget(workers=1)).bounds["makespan"]
            plant = replace(plant, within=round(self.slack * shortest, 3))
        return Data(plant, {}, simulated=True)


class Source(Document):
    """A path alone stands for `path`."""

    path: str = ""
    lines: Lines | None = None
    name: str = ""
    format: Literal["jsp", "fjsp"] | None = None
    start: str | None = None
    zone: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, given: Any) -> Any:
        return {"path": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if bool(self.path) == bool(self.lines):
            raise ValueError("give either `path` or `lines`.")
        if self.lines and (self.format or self.start or self.zone):
            raise ValueError("format, start and zone go with `path`, not with `lines`.")
        return self

    def loaders(self, origin: Origin) -> list[tuple[str, Loader]]:
        """By name, each plant that this entry stands for."""
        if self.lines:
            return [(f"{self.name or 'lines'} {name}", load) for name, load in self.lines.loaders()]
        pattern = str(Path(self.path).expanduser())
        found = [pattern] if (origin.folder / pattern).exists() else []
        found = found or sorted(glob(pattern, root_dir=origin.folder))  # noqa: PTH207
        if not found:
            raise BadInput(
                f"sources: there is no {self.path!r}. Paths start at the campaign file's folder, "
                f"{origin.folder}."
            )
        paths = [(origin.folder / each).resolve() for each in found]
        return [
            (self._name(path, len(paths)), partial(self._read, path, origin.now)) for path in paths
        ]

    def _name(self, path: Path, among: int) -> str:
        own = path.name if path.is_dir() else path.stem
        return self.name if self.name and among == 1 else f"{self.name} {own}".strip()

    def _read(self, path: Path, now: datetime) -> Data:
        settings = read_settings(path, start=self.start, zone=self.zone)
        word = str(self.start or stated(path).get("start")).strip().lower()
        local = now.astimezone(ZoneInfo(settings.zone)).replace(second=0, microsecond=0)
        held = {"now": local, "today": datetime.combine(local.date(), time())}.get(word)
        plant = read(path, format=self.format, start=held or self.start, zone=self.zone)
        note = held and (
            f"{path.name} starts `{word}`, which is held at {held:%Y-%m-%d %H:%M} from this "
            "campaign's first run, so that it can resume. --fresh moves it to the present."
        )
        return Data(plant, {}, settings.simulated, note or "")


def with_plant(data: Data, plant: Plant) -> Data:
    """The data of a source, with this plant as its value and as its text."""
    with TemporaryDirectory(prefix="shopwright-model-") as scratch:
        write_model(plant, scratch)
        files = {path.name: path.read_text(encoding="utf-8") for path in Path(scratch).iterdir()}
    return replace(data, value=plant, files=files)
