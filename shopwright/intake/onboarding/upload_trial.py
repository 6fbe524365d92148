"""Tries a file against the sources that would read it, before it enters the plant."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

from shopwright.intake.onboarding.exports import raw_files
from shopwright.intake.onboarding.file_uses import file_uses, files_of
from shopwright.intake.onboarding.sources_file import written_sources
from shopwright.model import BadInput, system
from shopwright.tables import Settings, ingest, read_settings


def fault_of_upload(plant: Path, upload: Path, name: str) -> str:
    """Why the sources could not read `upload` as the plant's file `name`. Empty if they could.

    They read a folder of links, so a run that starts meanwhile never sees the file. A fault that
    they have without the upload is not held against it.
    """
    try:
        uses, settings = file_uses(plant), read_settings(plant)
    except BadInput:
        return ""
    present = {*raw_files(plant), *(file for use in uses for file in use.files)}
    with TemporaryDirectory() as folder:
        before, after = Path(folder, "before"), Path(folder, "after")
        _link(before, {file: plant / file for file in present})
        _link(after, {file: plant / file for file in present} | {name: upload})
        readers = {(u.table, u.index) for u in uses if name in files_of(after, u.how)}
        sources = {
            table: [source for index, source in enumerate(own) if (table, index) in readers]
            for table, own in written_sources(plant).items()
        }
        if not any(sources.values()):
            return ""
        fault = _fault(after, sources, settings, name)
        earlier = fault and _fault(before, sources, settings, name)
    return fault if fault != earlier and (not earlier or name in fault) else ""


def _link(root: Path, files: dict[str, Path]) -> None:
    (root / "params").mkdir(parents=True)
    for name, path in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        system.mirror_file(path, root / name)


def _fault(root: Path, sources: dict[str, list], settings: Settings, name: str) -> str:
    """What stops the sources, or else why a log can use no row of the file `name`."""
    text = json.dumps(sources, ensure_ascii=False)
    (root / "params/sources.yaml").write_text(text, "utf-8", newline="\n")
    try:
        ingested = ingest(root, settings)
    except BadInput as error:
        return str(error)
    for tally in ingested.ledger:
        if tally.source.startswith(name) and 0 < tally.read == tally.rejected:
            row = next(row for row in ingested.rejected if row.file == tally.source)
            return f"Every row of {tally.source} is rejected, as row {row.row} is: {row.reason}"
    return ""
