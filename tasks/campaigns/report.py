"""What a campaign leaves: `report.html`, `trials.csv` and `summary.json`."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from shopwright.report.page import write_page
from shopwright.report.parts import Card, Cards, Column, Notes, Page, Part, Section, Table
from shopwright.report.units import counted, number, span
from shopwright.tasks.campaigns.comparisons import Contest, contests, name_of, varying
from shopwright.tasks.campaigns.curves import quality_plot
from shopwright.tasks.campaigns.grid import Campaign
from shopwright.tasks.campaigns.standings import FEW, Standing, amount, between, standings
from shopwright.tasks.campaigns.statistics import Ranking, grouped
from shopwright.tasks.campaigns.table import TRACING, trial_rows, write_trials
from shopwright.tasks.campaigns.trials import STALLS, Entry

SUMMARY_FORMAT = 1
MOST_CONTESTS = 24
"""On the page. `summary.json` has them all."""


def write_results(
    folder: Path, campaign: Campaign, entries: Sequence[Entry], facts: Mapping[str, str]
) -> dict[str, Any]:
    """Gives the summary. `facts` stand under the report's title."""
    held, cautions = contests(campaign, entries), list(_cautions(entries))
    summary = {
        "format": SUMMARY_FORMAT,
        "name": campaign.name,
        "trials": len(entries),
        "failed": sum(entry.outcome.failed for entry in entries),
        "cautions": cautions,
        "rankings": [_summary(contest) for contest in held],
    }
    (folder / "summary.json").write_text(
        json.dumps(summary, indent=2) + "\n", "utf-8", newline="\n"
    )
    write_trials(folder / "trials.csv", entries)
    sections = [
        _overview(campaign, entries, cautions, len(held)),
        *(_contest(contest) for contest in held[:MOST_CONTESTS]),
        *campaign.sections(entries),
        _trials(entries),
    ]
    simulated = {entry.trial.data.simulated for entry in entries}
    share = "All" if all(simulated) else "Some"
    banner = f"{share} of this campaign's data is simulated." if any(simulated) else ""
    write_page(folder / "report.html", Page(campaign.name, facts, sections, banner))
    return summary


def _summary(contest: Contest) -> dict[str, Any]:
    ranking = contest.ranking
    return {
        "title": contest.title,
        "measure": ranking.measure,
        "relative": ranking.relative,
        "against": contest.against,
        "standings": [asdict(each) for each in standings(ranking, contest.against)],
    }


def _cautions(entries: Sequence[Entry]) -> Iterator[str]:
    outcomes = [entry.outcome for entry in entries]
    yield from dict.fromkeys(filter(None, (entry.trial.data.note for entry in entries)))
    if lacking := sum(not each.measures and each.status != STALLS for each in outcomes):
        yield (
            f"{lacking:,} of {counted(len(entries), 'trial')} gave no result. Differences use only "
            "whole pairs, which may flatter a contender that failed on the hard problems."
        )
    if declining := sum(bool(outcome.measures.get("declined")) for outcome in outcomes):
        yield f"{counted(declining, 'plan')} declined orders, which then add nothing to a measure."
    if len(codes := {outcome.code for outcome in outcomes if outcome.code}) > 1:
        yield f"The trials ran on {len(codes)} versions of the code. --fresh runs them all again."


def _overview(
    campaign: Campaign, entries: Sequence[Entry], cautions: list[str], rankings: int
) -> Section:
    failed = sum(entry.outcome.failed for entry in entries)
    levels = [(f, len({e.trial.labels.get(f) for e in entries})) for f in varying(entries)]
    seconds = sum({entry.trial.key: entry.outcome.seconds for entry in entries}.values())
    spent = f"{number(seconds)} s" if seconds < 120 else span(seconds / 60)
    cards = [
        Card("Trials", f"{len(entries):,}", " x ".join(f"{f} ({n:,})" for f, n in levels)),
        Card("Failed", f"{failed:,}", "a new run tries them again", "bad")
        if failed
        else Card("Failed", "0", tone="good"),
        Card("Time in trials", spent, "added up over all workers"),
    ]
    if rankings > MOST_CONTESTS:
        more = f"Of {rankings} rankings, {MOST_CONTESTS} are shown. summary.json has them all."
        cautions = [*cautions, more]
    notes = [Notes("About", campaign.notes), Notes("Read with care", cautions, "warn")]
    return Section("Overview", "Overview", [Cards(cards), *(each for each in notes if each.notes)])


def _contest(contest: Contest) -> Section:
    ranking = contest.ranking
    rows = [_row(each, ranking.relative) for each in standings(ranking, contest.against)]
    columns = _columns(contest.against, ranking.relative)
    parts: list[Part] = [Table(f"Ranking by {ranking.measure}", columns, rows)]
    if ranking.best and ranking.measure != "seconds":
        parts.append(quality_plot(ranking))
    if ranking.relative:
        parts.append(_by_case(contest))
    setting = "" if contest.title in ("", ranking.measure) else f"{contest.title}: "
    heading = setting + _headline(contest)
    return Section(contest.title or "Ranking", heading, parts, _how_to_read(ranking))


def _headline(contest: Contest) -> str:
    ranking = contest.ranking
    first, *others = standings(ranking, ranking.leader)
    if not first.results:
        return f"no trial gave {ranking.measure}"
    if not others:
        return f"{first.name} is the only contender"
    if others[0].rank == 1:
        level = [each.name for each in (first, *others) if each.rank == 1]
        names = " and ".join(level) if len(level) == 2 else counted(len(level), "contender")
        return f"{names} are level on {ranking.measure}"
    if others[0].results < first.results:
        return f"{first.name} gave the most results"
    clear = all(each.verdict == "worse" for each in others if each.results)
    return f"{first.name} leads on {ranking.measure}{'' if clear else ', but not beyond doubt'}"


def _how_to_read(ranking: Ranking) -> str:
    size = "best" if ranking.of_best else "largest"
    pairs = (
        f"A pair is one problem, averaged over its seeds. Shares are of the {size} figure that any "
        "trial reached on that problem."
        if ranking.relative
        else "A pair is one seed, so an interval speaks of this problem alone."
    )
    return (
        f"{pairs} A difference above 0 is worse. Intervals are Student's, each taken alone, and "
        f"rough with fewer than {FEW} pairs. More results rank before a smaller gap."
    )


def _columns(against: str, relative: bool) -> list[Column]:
    spell = partial(amount, relative=relative)
    return [
        Column("Rank", str),
        Column("Contender"),
        Column("Results", str),
        Column("Mean", _figure),
        Column("Behind the best", partial(spell, signed=False)),
        Column("Seconds", number),
        Column(f"Against {against}", spell),
        Column("95% interval"),
        Column("Better / level / worse"),
        Column("Verdict"),
    ]


def _row(standing: Standing, relative: bool) -> list[Any]:
    results = f"{standing.results} of {standing.trials}"
    tally = standing.tally and " / ".join(map(str, standing.tally))
    own = [standing.rank, standing.name, results, standing.mean, standing.gap, standing.seconds]
    return [
        *own,
        standing.difference,
        between(standing.interval, relative),
        tally,
        standing.verdict,
    ]


def _by_case(contest: Contest) -> Table:
    rows = [
        [name_of(ranking.cases, case), *_row(each, False)]
        for case, ranking in contest.ranking.by_case().items()
        if contest.against in ranking.contenders
        for each in standings(ranking, contest.against)
    ]
    columns = [Column("Problem"), *_columns(contest.against, False)]
    kept = [place for place in range(len(columns)) if any(row[place] for row in rows)]
    title = f"Each problem alone, in the unit of {contest.ranking.measure}, paired by seed"
    return Table(title, [columns[p] for p in kept], [[row[p] for p in kept] for row in rows])


def _trials(entries: Sequence[Entry]) -> Section:
    header, rows = trial_rows(entries)
    fixed = {factor for entry in entries for factor in entry.trial.labels} - set(varying(entries))
    kept = [p for p, name in enumerate(header[: -len(TRACING)]) if name not in fixed]
    figures = {p for p in kept if any(isinstance(row[p], float) for row in rows)}
    columns = [Column(header[p].replace("_", " "), _figure if p in figures else None) for p in kept]
    table = Table(
        "All trials", columns, [[row[p] for p in kept] for row in rows], rest="trials.csv"
    )
    causes = grouped((e for e in entries if e.outcome.message), _cause)
    factors = varying(entries)
    troubles = [
        [status, len(same), name_of(factors, same[0].levels(factors)), message]
        for (status, message), same in causes.items()
    ]
    headings = [Column("Status"), Column("Trials", str), Column("Such as"), Column("Cause")]
    parts = [Table("Trials without a result", headings, troubles)] if troubles else []
    return Section("Trials", "Trials", [*parts, table])


def _cause(entry: Entry) -> tuple[str, str]:
    return entry.outcome.status, entry.outcome.message


def _figure(figure: float) -> str:
    return f"{figure:,.1f}" if abs(figure) >= 1000 else f"{round(figure, 9) + 0:.5g}"
