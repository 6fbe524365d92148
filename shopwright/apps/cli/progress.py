"""Shows on stderr how long work is going: one live line on a terminal, else plain lines."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import isfinite
from time import monotonic

from shopwright.apps.cli.terminal import plain, warn
from shopwright.model import Update
from shopwright.model.budget import Listener

SECONDS_BETWEEN_LINES = 2.0


@contextmanager
def progress(activity: str, *, quiet: bool = False) -> Iterator[Listener]:
    """Gives a listener for `Budget.listener`. `Update(note=...)` tells of any other stage."""
    news = News(activity)
    if quiet:
        yield news.take
    elif sys.stderr.isatty():
        with _live_line(news):
            yield news.take
    else:
        yield PlainLines(news).take


@dataclass
class News:
    """The latest of everything that has been told."""

    note: str
    objective: float | None = None
    bound: float | None = None
    began: float = field(default_factory=monotonic)

    def take(self, update: Update) -> None:
        self.note = update.note or self.note
        self.objective = self.objective if update.objective is None else update.objective
        self.bound = self.bound if update.bound is None else update.bound

    def line(self) -> str:
        parts = [f"{monotonic() - self.began:5.1f} s", plain(self.note)]
        for name, figure in (("best", self.objective), ("bound", self.bound)):
            if figure is not None and isfinite(figure):
                parts.append(f"{name} {round(figure, 2):,.12g}")
        return "  ".join(parts)


@dataclass
class PlainLines:
    """For a log: a line for every new note, and for new figures every few seconds."""

    news: News
    printed: float = float("-inf")

    def take(self, update: Update) -> None:
        noted = update.note not in (None, self.news.note)
        self.news.take(update)
        due = monotonic() - self.printed >= SECONDS_BETWEEN_LINES
        if noted or (due and not update.settled):
            self.printed = monotonic()
            warn(self.news.line())


@contextmanager
def _live_line(news: News) -> Iterator[None]:
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    spinner = Spinner("dots", style="cyan")

    def draw() -> Spinner:
        spinner.update(text=Text(news.line()))
        return spinner

    console = Console(stderr=True)
    with Live(console=console, get_renderable=draw, transient=True, redirect_stdout=False):
        yield
