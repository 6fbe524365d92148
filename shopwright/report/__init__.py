"""What a planner reads: `report.html` and `plan.xlsx`.

Another report is a `Page` of the pieces in `parts`, written by `page.write_page`.
"""

from pathlib import Path

from shopwright.model import Result
from shopwright.report.context import Context

__all__ = ["Context", "write_instructions", "write_report", "write_workbook"]


def write_report(path: Path | str, result: Result, context: Context | None = None) -> None:
    """Writes the report of a plan as one offline HTML file."""
    from shopwright.report.page import write_page
    from shopwright.report.plan_page import plan_page

    write_page(Path(path), plan_page(result, context or Context()))


def write_instructions(out: Path, result: Result) -> list[Path]:
    """Writes the checked schedules and commands of the lots that have any, in `instructions/`."""
    if result.plant.procedures is None and not (out / "instructions").is_dir():
        return []
    from shopwright.solvers.levels import files

    return files.write_instructions(result.plant, result.plan, out, result.now)


def write_workbook(path: Path | str, result: Result, context: Context | None = None) -> None:
    """Writes a workbook of the plan, its orders, and a dispatch list for each machine."""
    from shopwright.report.dispatch_lists import plan_sheets
    from shopwright.report.workbook import write_sheets

    write_sheets(Path(path), plan_sheets(result, context or Context()))
