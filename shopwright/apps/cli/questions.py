"""What `load` and `release` share: a source with or without a plan, a CSV file and a page."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from shopwright.apps.cli import options, running
from shopwright.apps.cli.outputs import prepare, protect_table
from shopwright.apps.cli.source import read_source
from shopwright.model import BadInput, Plan, Plant
from shopwright.report import Context, parts, units

OptionalPlan = Annotated[
    Path | None,
    Argument(metavar="[PLAN]", help="A plan.csv, edited or not.", show_default=False),
]
Page = Annotated[bool, Option("--report", help="Also write an HTML page with the picture.")]


@dataclass(frozen=True)
class Question:
    run: running.Running
    plant: Plant
    """With the breakdowns of a repaired plan."""
    plan: Plan | None
    repaired_at: float
    out: Path | None
    report: bool

    def write(
        self,
        name: str,
        header: Sequence[str],
        rows: Iterable[Mapping[str, Any]],
        section: Callable[[], parts.Section],
    ) -> list[Path]:
        """Writes `NAME.csv` and `NAME.html`, as far as they are asked for."""
        from shopwright.report.page import write_page
        from shopwright.report.plan_page import SIMULATED
        from shopwright.tables.atomic import replacing
        from shopwright.tables.formats.csv_files import write_csv

        if self.out is None:
            return []
        table, page = self.out / f"{name}.csv", self.out / f"{name}.html"
        protect_table(table, f"(?s){','.join(header[:3])},.*".encode())
        with replacing(table) as draft:
            write_csv(draft, header, ([row[column] for column in header] for row in rows))
        if not self.report:
            return [table]
        context, clock, own = Context(settings=self.run.settings), self.plant.clock, section()
        facts = {"Starts": f"{units.moment(clock, 0)} ({clock.zone})" if clock else ""}
        title = ": ".join(filter(None, (own.name, context.name)))
        write_page(page, parts.Page(title, facts, [own], SIMULATED * context.simulated))
        return [table, page]


def ask(
    source: Path,
    plan: Path | None,
    events: Path | None,
    format: str | None,
    out: Path | None,
    report: bool,
    **given: Any,
) -> Question:
    from shopwright.tables import read_settings

    options.one_destination(out, None, report)
    if events and plan is None:
        raise BadInput("--events tells of the lots of a plan. Name that PLAN after SOURCE.")
    if out:
        prepare(out)
    if plan is None:
        plant, _ = read_source(source, format, given)
        run = running.Running(read_settings(source, **given), plant, ())
        return Question(run, plant, None, 0.0, out, report)
    run = running.read_running(source, plan, format, given)
    plant, moment = running.as_run(run, plan, events, None)
    return Question(run, plant, run.plan, moment, out, report)
