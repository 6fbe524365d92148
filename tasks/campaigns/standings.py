"""A ranking in figures and in words, which say no more than the pairs bear out."""

from dataclasses import dataclass
from statistics import fmean

from shopwright.report.units import number
from shopwright.tasks.campaigns.statistics import Difference, Ranking

FEW = 5
"""With fewer pairs, even all of them pointing one way could well be chance."""


@dataclass(frozen=True)
class Standing:
    rank: int | None
    """None where it has no result."""
    name: str
    results: int
    trials: int
    mean: float | None
    gap: float | None
    seconds: float | None
    difference: float | None
    """Above 0 where it is worse than the contender that it is set against."""
    interval: tuple[float, float] | None
    pairs: int
    tally: tuple[int, int, int] | None
    verdict: str


def standings(ranking: Ranking, against: str) -> list[Standing]:
    """The best first."""
    return [_standing(ranking, name, against) for name in ranking.places]


def _standing(ranking: Ranking, name: str, against: str) -> Standing:
    figures, entries = ranking.figures[name], ranking.contenders[name]
    seconds = [entry.outcome.seconds for entry in entries if ranking.block(entry) in figures]
    difference = None if name == against else ranking.difference(name, against)
    return Standing(
        rank=ranking.places[name] if figures else None,
        name=name,
        results=len(figures),
        trials=len(entries),
        mean=fmean(figures.values()) if figures else None,
        gap=ranking.gap(figures),
        seconds=fmean(seconds) if seconds else None,
        difference=difference.mean if difference else None,
        interval=difference.interval if difference else None,
        pairs=len(difference.samples) if difference else 0,
        tally=difference.tally if difference else None,
        verdict=("" if name == against else _verdict(difference)) if figures else "no result",
    )


def _verdict(difference: Difference | None) -> str:
    if difference is None:
        return "no pairs"
    if not any(difference.samples):
        return "level"
    side = "worse" if difference.mean > 0 else "better"
    if difference.interval is None:
        return f"{side} in the only pair"
    low, high = difference.interval
    if low <= 0 <= high:
        return "no clear difference"
    return side if len(difference.samples) >= FEW else f"{side}, on few pairs"


def amount(figure: float, relative: bool, signed: bool = True) -> str:
    """A gap or a difference."""
    sign = "+" if signed and figure > 0 else ""
    return f"{sign}{number(100 * figure)}%" if relative else f"{sign}{number(figure)}"


def between(interval: tuple[float, float] | None, relative: bool) -> str | None:
    return interval and " to ".join(amount(end, relative) for end in interval)
