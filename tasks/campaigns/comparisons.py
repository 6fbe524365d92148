"""Which trials of a campaign are ranked against each other, and by what."""

from collections.abc import Sequence
from dataclasses import dataclass

from shopwright.tasks.campaigns.grid import Campaign
from shopwright.tasks.campaigns.statistics import Ranking, grouped
from shopwright.tasks.campaigns.trials import Entry

SELF_EVIDENT = ("method", "change", "source", "objective")
"""The factors whose levels need no factor's name before them."""


@dataclass(frozen=True)
class Contest:
    title: str
    """The levels that its trials share. Blank if the campaign has only one contest."""
    ranking: Ranking
    against: str
    """The contender beside which the others are set: the leader, or the plant as it is."""


def contests(campaign: Campaign, entries: Sequence[Entry]) -> list[Contest]:
    factors = [f for f in varying(entries) if f not in (*campaign.cases(), "seed")]
    compared = campaign.compare or tuple(f for f in factors if f not in campaign.apart)
    compared = tuple(sorted(compared, key=lambda factor: factor != "method")) or ("method",)
    apart = tuple(factor for factor in factors if factor not in compared)
    found = []
    for levels, together in grouped(entries, lambda entry: entry.levels(apart)).items():
        goals = _by_goal(campaign, together)
        for goal, own in goals.items():
            aim = ",".join(goal) if len(goals) > 1 else ""
            title = name_of((*apart, "objective"), (*levels, aim))
            contenders = grouped(own, lambda entry: name_of(compared, entry.levels(compared)))
            ranking = _ranking(campaign, contenders, goal)
            baseline = campaign.unchanged() if compared == ("change",) else None
            against = baseline if baseline and ranking.figures[baseline] else ranking.leader
            found.append(Contest(title, ranking, against))
    return found


def varying(entries: Sequence[Entry]) -> tuple[str, ...]:
    """The factors that have more than one level."""
    factors = {factor: None for entry in entries for factor in entry.trial.labels}
    return tuple(f for f in factors if len({e.trial.labels.get(f) for e in entries}) > 1)


def name_of(factors: Sequence[str], levels: Sequence[str]) -> str:
    pairs = zip(factors, levels, strict=True)
    return ", ".join(level if f in SELF_EVIDENT else f"{f} {level}" for f, level in pairs if level)


def _by_goal(campaign: Campaign, entries: Sequence[Entry]) -> dict[tuple[str, ...], list[Entry]]:
    """Problems may differ in their goals. A failed trial has that of others on its problem."""
    if campaign.measure:
        return {(campaign.measure,): list(entries)}
    cases = campaign.cases()
    goals = {e.levels(cases): e.outcome.goal for e in reversed(entries) if e.outcome.goal}
    usual = next(iter(goals.values()), ("seconds",))
    return grouped(entries, lambda entry: goals.get(entry.levels(cases), usual))


def _ranking(
    campaign: Campaign, contenders: dict[str, list[Entry]], goal: tuple[str, ...]
) -> Ranking:
    """By the first measure of the goal on which the contenders differ at all."""
    rankings = [Ranking(m, contenders, campaign.cases(), m in campaign.maximised) for m in goal]
    return next((ranking for ranking in rankings if not ranking.level), rankings[0])
