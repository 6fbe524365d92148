"""The files of a cell's run."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from shopwright.solvers.cells.controller import Controller
from shopwright.solvers.cells.solve import CellResult
from shopwright.solvers.cells.supervision import Supervision
from shopwright.tables.atomic import replacing
from shopwright.tables.formats.csv_files import write_csv
from shopwright.tables.writing import spell_number


def write_cell(
    folder: Path,
    supervision: Supervision,
    result: CellResult | None,
    summary: Mapping[str, Any],
    report: bool = True,
    run: str = "",
) -> list[Path]:
    """Without a result the tables of commands are empty, so that none of an earlier run stay."""
    commands, overview = folder / "commands.csv", folder / "summary.json"
    tables, page = folder / "controller", folder / "report.html"
    rows = [(spell_number(each.time), each.event) for each in result.commands] if result else []
    idle = Controller.of(supervision.model, supervision.reduced, [])
    with replacing(overview) as overview_draft, replacing(commands) as commands_draft:
        write_csv(commands_draft, ("time", "event"), rows)
        overview_draft.write_text(json.dumps(summary, indent=2) + "\n", "utf-8", newline="\n")
        (result.controller() if result else idle).write(tables)
    if not report:
        page.unlink(missing_ok=True)
        return [commands, overview, tables]
    from shopwright.report.cell_page import cell_page
    from shopwright.report.page import write_page

    write_page(page, cell_page(supervision, result, summary.get("noise"), run))
    return [commands, overview, tables, page]
