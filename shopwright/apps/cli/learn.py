"""`shopwright learn`: from logs to routings."""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from shopwright.apps.cli import options
from shopwright.apps.cli.outputs import prepare
from shopwright.apps.cli.progress import progress
from shopwright.apps.cli.results import show_notes
from shopwright.apps.cli.terminal import say, say_json, say_rows
from shopwright.model import BadInput, system
from shopwright.report.units import counted, number, percent

if TYPE_CHECKING:
    from shopwright.intake.learn import Learned

FILES = ("routings.csv", "rejected.csv", "summary.json")


def learn(
    source: options.Source,
    out: options.Out = None,
    plant: options.TrackedPlant = None,
    start: options.Start = None,
    zone: options.Zone = None,
    json: options.Json = False,
) -> None:
    """Learn routings from a plant's logs."""
    options.one_destination(out, plant)
    given = {"start": start, "zone": zone}
    with progress("learning", quiet=json) as listener:
        if plant:
            from shopwright.flows.launch import Request, run_learn
            from shopwright.intake.learn import Learned

            folder = run_learn(Request(plant, source, overrides=given), listener)
            learned, written = Learned.load(folder), [folder]
        else:
            learned = _learn(source, given, out)
            written = _write(learned, out) if out else []
    show_notes(learned.notes)
    if json:
        say_json(learned.summary)
    else:
        _show(learned.summary, written)


def _learn(source: Path, given: dict[str, str | None], out: Path | None) -> Learned:
    from shopwright.intake import learn
    from shopwright.tables import ingest, read_settings
    from shopwright.tables.layout import locate

    settings = read_settings(source, **given)
    if out and out.resolve() == locate(source).tables.resolve():
        raise BadInput(
            f"--out {out} holds the source's own tables, where routings.csv is the typed routings. "
            "Name another folder."
        )
    ingested = ingest(source, settings)
    if not ingested.tables.keys() & {"runs", "master"}:
        raise BadInput(
            f"{source} has no runs table to learn from. Add runs.csv with the columns machine, "
            "product, start, end and good, or map a log onto runs in sources.yaml."
        )
    if out:
        prepare(out)
    return learn.learn(ingested, settings)


def _write(learned: Learned, out: Path) -> list[Path]:
    with TemporaryDirectory(prefix=".", dir=out) as drafts:
        learned.save(Path(drafts))
        return [system.replace(Path(drafts, name), out / name) for name in FILES]


def _show(summary: dict[str, Any], written: list[Path]) -> None:
    routings, products, machines = (
        counted(summary[f"{noun}s"], noun) for noun in ("routing", "product", "machine")
    )
    say(f"{routings} for {products} on {machines}, from {number(summary['hours'])} h of logs.")
    counts = {"rows": summary["rows"], "evidence": summary["levels"]}
    rows = [(name, ", ".join(f"{n:,} {k}" for k, n in of.items())) for name, of in counts.items()]
    if summary["efficiency"] is not None:
        rows.append(("efficiency", f"{percent(summary['efficiency'])} of master data"))
    say_rows(rows)
    for path in written:
        say(f"Wrote {path}")
