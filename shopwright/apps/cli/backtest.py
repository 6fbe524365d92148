"""`shopwright backtest`: would the learned rates have come true?"""

from __future__ import annotations

from math import isfinite
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from shopwright.apps.cli import options
from shopwright.apps.cli.outputs import prepare
from shopwright.apps.cli.progress import progress
from shopwright.apps.cli.results import MOST_LISTED
from shopwright.apps.cli.terminal import say, say_json, say_rows
from shopwright.model import BadInput, Update, system
from shopwright.model.goal import parse_minutes

if TYPE_CHECKING:
    from shopwright.intake.backtest import Backtest, Dates
    from shopwright.model.budget import Listener
    from shopwright.tables import Settings


def _span(flag: str, text: str) -> Any:
    return Option(flag, metavar="SPAN", help=text)


def backtest(
    source: options.Source,
    at: Annotated[
        list[str] | None,
        Option("--at", metavar="TIME", help="Learn up to this date. May be repeated."),
    ] = None,
    horizon: Annotated[
        str | None,
        _span("--horizon", "How far to forecast.  [default: 14d, or a third of the log]"),
    ] = None,
    every: Annotated[
        str | None, _span("--every", "The spacing of the dates.  [default: the horizon]")
    ] = None,
    dates: Annotated[
        int | None,
        Option("--dates", metavar="N", min=1, help="The most dates, the latest.  [default: 6]"),
    ] = None,
    least_hours: Annotated[
        float, Option("--least-hours", metavar="H", min=0, help="Score no shorter run.")
    ] = 0,
    out: options.Out = None,
    plant: options.TrackedPlant = None,
    start: options.Start = None,
    zone: options.Zone = None,
    json: options.Json = False,
) -> None:
    """Test the learned rates on the past. It forecasts the runs that followed earlier dates."""
    options.one_destination(out, plant)
    if at and (every or dates):
        raise BadInput("--at names the dates, so --every and --dates have no use. Drop either.")
    if not isfinite(least_hours):
        raise BadInput(f"--least-hours {least_hours} is no length. Give a number such as 24.")
    spans = _minutes("--horizon", horizon), _minutes("--every", every)
    with progress("reading", quiet=json) as listener:
        from shopwright.intake.backtest import Backtest, Dates
        from shopwright.intake.backtest.dates import USUAL_COUNT, named
        from shopwright.tables import read_settings

        settings = read_settings(source, start=start, zone=zone)
        asked, settings = named(Dates((), *spans, dates or USUAL_COUNT), at or [], settings)
        if plant:
            from shopwright.flows.launch import Request, run_backtest

            given = {"start": settings.start if at else start, "zone": zone}
            request = Request(plant, source, overrides=given, force=True)
            folder = run_backtest(request, asked, least_hours, listener)
            found, written = Backtest.load(folder), [folder]
        else:
            if out:
                prepare(out)
            found = _backtest(source, settings, asked, least_hours, listener)
            written = _write(found, out) if out else []
    if json:
        say_json(found.summary)
    else:
        _show(found.summary, written)


def _minutes(flag: str, text: str | None) -> float | None:
    try:
        return None if text is None else parse_minutes(text)
    except BadInput as error:
        raise BadInput(f"{flag}: {error}") from None


def _backtest(
    source: Path, settings: Settings, dates: Dates, least_hours: float, listener: Listener
) -> Backtest:
    from shopwright.intake.backtest import backtest as run
    from shopwright.tables import ingest

    ingested = ingest(source, settings)
    return run(ingested, settings, dates, least_hours, lambda note: listener(Update(note=note)))


def _write(found: Backtest, out: Path) -> list[Path]:
    with TemporaryDirectory(prefix=".", dir=out) as drafts:
        found.save(Path(drafts))
        return [system.replace(path, out / path.name) for path in sorted(Path(drafts).iterdir())]


def _show(summary: dict[str, Any], written: list[Path]) -> None:
    from shopwright.report.backtest import (
        calibration_notes,
        extent,
        omissions,
        score_rows,
        share,
        signed,
        when,
    )
    from shopwright.report.units import counted, span

    drift, since = summary["drift"], when(summary["drift"]["since"])
    say(f"Learned up to {extent(summary)}{' (simulated data)' if summary['simulated'] else ''}.")
    ahead = span(summary["horizon_hours"] * 60)
    say(f"Forecast {counted(summary['runs']['forecast'], 'run')}, up to {ahead} ahead.")
    rows = [
        (what.lower(), how.lower(), f"{runs:,}", share(median), share(weighted), signed(total),
         "" if coverage is None else share(coverage))
        for what, how, runs, median, weighted, total, coverage in score_rows(summary)
    ]  # fmt: skip
    if rows:
        say_rows([("", "", "runs", "median error", "weighted", "total", "in 80% interval"), *rows])
    for line in (*omissions(summary), *calibration_notes(summary)):
        say(line)
    for noun, found in (("rate", drift), ("kW figure", drift["kw"])):
        if found is drift or found["tested"]:
            tested = counted(found["tested"], noun)
            say(f"Drifted since {since}: {len(found['drifted']):,} of {tested} tested.")
            say_rows(
                (o["product"], f"step {o['step']}", o["machine"], o["mode"], signed(o["change"]))
                for o in found["drifted"][:MOST_LISTED]
            )
    for path in written:
        say(f"Wrote {path}")
