"""The folder that `--out` names, and a plan's files in it."""

import re
from codecs import BOM_UTF8
from pathlib import Path
from tempfile import TemporaryFile

from shopwright.apps.cli.terminal import as_json, warn
from shopwright.model import BadInput, Result, system
from shopwright.report import Context, write_instructions, write_report, write_workbook
from shopwright.tables.atomic import replacing


def prepare(out: Path, *replaced: str) -> None:
    """Makes the folder, so that it is refused before any long work if it cannot be written.

    So is a file among those to be `replaced` that another program holds open.
    """
    for name in replaced:
        system.refuse_in_use(out / name)
    if (out / "record.json").is_file():
        raise BadInput(
            f"--out {out} holds the record.json of an issued run, which is never rewritten. "
            "Name another folder, or use --plant to issue a new run."
        )
    try:
        out.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=out).close()
    except OSError as error:
        raise BadInput(
            f"--out {out} cannot be written: {error.strerror}. Name a folder that you may write to."
        ) from None


def protect_table(path: Path, ours: bytes) -> None:
    """An output that is named like a table replaces only a file that matches the pattern `ours`."""
    if path.is_file() and not re.fullmatch(ours, path.read_bytes().removeprefix(BOM_UTF8)):
        raise BadInput(
            f"{path} is a table that this command did not write, and it would be lost. "
            "Name another folder for --out."
        )


def write_result(out: Path, result: Result, report: Context | None = None) -> list[Path]:
    """Writes the plan and its summary, and with a context the report and the workbook."""
    from shopwright.tables import write_plan
    from shopwright.tables.stints import plan_files

    plan, summary = out / "plan.csv", out / "summary.json"
    page, workbook = out / "report.html", out / "plan.xlsx"
    with replacing(summary) as summary_draft:
        summary_draft.write_text(as_json(result.summary()), "utf-8", newline="\n")
        instructions = write_instructions(out, result)
        write_plan(result.plan, result.plant, plan)
        written = [*plan_files(plan), summary, *instructions]
    if report is None:
        for stale in filter(Path.exists, (page, workbook)):
            warn(f"Warning: {stale} is of an earlier plan. Add --report to renew it.")
        return written
    write_report(page, result, report)
    write_workbook(workbook, result, report)
    return [*written, page, workbook]
