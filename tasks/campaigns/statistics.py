"""Rankings from paired trials: those on the same problem with the same seed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import isclose, sqrt
from statistics import fmean, stdev
from typing import TypeVar

from scipy.special import stdtrit

from shopwright.tasks.campaigns.trials import Entry

CONFIDENCE = 0.95

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)
Case = tuple[str, ...]
Block = tuple[Case, str]
"""A problem and a seed."""


def grouped(items: Iterable[T], by: Callable[[T], K]) -> dict[K, list[T]]:
    groups = defaultdict(list)
    for item in items:
        groups[by(item)].append(item)
    return dict(groups)


def figure_of(entry: Entry, measure: str) -> float | None:
    outcome = entry.outcome
    if measure == "seconds" and not outcome.failed:
        return outcome.measures.get(measure, outcome.seconds)
    return outcome.measures.get(measure)


def _less(one: float, other: float) -> float:
    """The difference, in which rounding errors count for nothing."""
    return 0.0 if isclose(one, other, rel_tol=1e-9, abs_tol=1e-9) else one - other


@dataclass(frozen=True)
class Difference:
    """By how much one contender is worse than another, in each independent pair."""

    samples: Sequence[float]

    @property
    def mean(self) -> float:
        return fmean(self.samples)

    @property
    def interval(self) -> tuple[float, float] | None:
        """Student's, for the mean. One pair gives none."""
        count = len(self.samples)
        if count < 2:
            return None
        quantile = float(stdtrit(count - 1, (1 + CONFIDENCE) / 2))
        half = quantile * stdev(self.samples) / sqrt(count)
        return self.mean - half, self.mean + half

    @property
    def tally(self) -> tuple[int, int, int]:
        """In how many pairs it is better, level and worse."""
        signs = [(each > 0) - (each < 0) for each in self.samples]
        return signs.count(-1), signs.count(0), signs.count(1)


@dataclass(frozen=True)
class Ranking:
    """Seeds on one problem say little about the next problem. So where there are several, each
    counts once, with the mean over its seeds, and as a share of its own size.
    """

    measure: str
    contenders: Mapping[str, Sequence[Entry]]
    cases: tuple[str, ...]
    """The factors that name a problem."""
    maximised: bool = False

    def block(self, entry: Entry) -> Block:
        return entry.levels(self.cases), entry.trial.labels.get("seed", "")

    @cached_property
    def figures(self) -> dict[str, dict[Block, float]]:
        """By contender, of the trials that have the measure."""
        return {
            name: {
                self.block(entry): figure
                for entry in entries
                if (figure := figure_of(entry, self.measure)) is not None
            }
            for name, entries in self.contenders.items()
        }

    @cached_property
    def _by_case(self) -> dict[Case, list[float]]:
        cases = defaultdict(list)
        for figures in self.figures.values():
            for (case, _), figure in figures.items():
                cases[case].append(figure)
        return dict(cases)

    @cached_property
    def best(self) -> dict[Case, float]:
        """The best figure that any trial reached on each problem."""
        return {case: (max if self.maximised else min)(v) for case, v in self._by_case.items()}

    @property
    def relative(self) -> bool:
        """Whether gaps and differences are shares, and not in the measure's own unit."""
        return len(self.best) > 1

    @cached_property
    def of_best(self) -> bool:
        """Whether a problem's size is its best figure. If one of those is 0, it is the largest."""
        return all(_less(best, 0) for best in self.best.values())

    @cached_property
    def _sizes(self) -> dict[Case, float]:
        if not self.relative:
            return dict.fromkeys(self.best, 1.0)
        if self.of_best:
            return {case: abs(best) for case, best in self.best.items()}
        return {case: max(map(abs, figures)) or 1.0 for case, figures in self._by_case.items()}

    def worse(self, case: Case, figure: float, than: float) -> float:
        ahead, behind = (figure, than) if self.maximised else (than, figure)
        return _less(behind, ahead) / self._sizes[case]

    def pooled(self, values: Mapping[Block, float]) -> list[float]:
        """One value for each independent sample."""
        if not self.relative:
            return list(values.values())
        by_case = grouped(values, lambda block: block[0])
        return [fmean(values[block] for block in blocks) for blocks in by_case.values()]

    def gap(self, figures: Mapping[Block, float]) -> float | None:
        """How far these figures are behind the best, on the mean."""
        gaps = {b: self.worse(b[0], figure, self.best[b[0]]) for b, figure in figures.items()}
        return fmean(self.pooled(gaps)) if gaps else None

    def difference(self, name: str, other: str) -> Difference | None:
        """Over the pairs in which both have a result."""
        mine, theirs = self.figures[name], self.figures[other]
        pairs = {b: self.worse(b[0], mine[b], theirs[b]) for b in mine if b in theirs}
        return Difference([_less(each, 0) for each in self.pooled(pairs)]) if pairs else None

    @cached_property
    def places(self) -> dict[str, int]:
        """The best first. More results come before a smaller gap, so that failing gains nothing."""
        scores = {
            name: (-len(figures), round(self.gap(figures) or 0.0, 9))
            for name, figures in self.figures.items()
        }
        order = sorted(scores.values())
        return {n: order.index(scores[n]) + 1 for n in sorted(scores, key=scores.__getitem__)}

    @property
    def leader(self) -> str:
        return next(iter(self.places))

    @property
    def level(self) -> bool:
        """Whether the measure tells no contender from another."""
        pairs = grouped((p for f in self.figures.values() for p in f.items()), lambda p: p[0])
        return not any(_less(figure, same[0][1]) for same in pairs.values() for _, figure in same)

    def by_case(self) -> dict[Case, Ranking]:
        """A ranking for each problem alone, whose samples are the seeds."""
        parts: dict[Case, dict[str, list[Entry]]] = defaultdict(dict)
        for name, entries in self.contenders.items():
            for case, own in grouped(entries, lambda entry: entry.levels(self.cases)).items():
                parts[case][name] = own
        return {c: Ranking(self.measure, p, self.cases, self.maximised) for c, p in parts.items()}
