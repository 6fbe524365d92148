"""Changes to a plant's mapping and settings, each made only if nobody else came first."""

from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path

from shopwright.apps.web.data.schema import Change, Changed, NewBasics, Removal
from shopwright.apps.web.errors import Conflict, Missing
from shopwright.intake.onboarding.sources_file import (
    document,
    put_guesses,
    put_settings,
    put_source,
)
from shopwright.intake.onboarding.survey import mapped_sources, survey
from shopwright.model import BadInput
from shopwright.tables import read_settings
from shopwright.tables.layout import locate
from shopwright.tasks.layout import STATE
from shopwright.tasks.locks import turn


def revision(plant: Path) -> str:
    paths = (
        document(plant, "sources"),
        document(plant, "plan"),
        locate(plant).tables / "overrides.csv",
    )
    contents = (path.read_bytes() if path.is_file() else b"" for path in paths)
    return sha256(b"\0".join(contents)).hexdigest()[:16]


@contextmanager
def changing(plant: Path, change: Change | None = None) -> Iterator[None]:
    with turn(plant / STATE / "data.lock"):
        if change and change.revision != revision(plant):
            raise Conflict(
                "Someone else has just changed this plant's data settings, so yours were not "
                "saved. Look at theirs, and save again."
            )
        yield


def set_basics(plant: Path, asked: NewBasics) -> Changed:
    values = asked.model_dump(exclude_unset=True, exclude={"revision"})
    values = {name: value or None for name, value in values.items()}
    try:
        read_settings(plant, **values)
    except BadInput as error:
        raise BadInput(str(error).removeprefix("options, ")) from None
    if seconds := values.get("seconds"):
        values["seconds"] = int(seconds) if seconds.is_integer() else seconds
    with changing(plant, asked):
        put_settings(plant, values)
        return Changed(revision=revision(plant))


def accept_suggestions(plant: Path, asked: Change) -> Changed:
    with changing(plant, asked):
        if not (usable := [guess for guess in survey(plant).guesses if not guess.missing]):
            raise Missing("There is no complete suggestion. Match the columns of a file yourself.")
        put_guesses(plant, usable)
        return Changed(revision=revision(plant))


def remove_source(plant: Path, asked: Removal) -> Changed:
    with changing(plant, asked):
        refuse_unless_of_files(plant, asked.table, asked.index)
        put_source(plant, asked.table, asked.index, None)
        return Changed(revision=revision(plant))


def refuse_unless_of_files(plant: Path, table: str, index: int) -> None:
    sources = mapped_sources(plant).get(table, ())
    if index >= len(sources):
        raise Missing(f"{table} has no source {index}. Reload the page.")
    if any(each.url for each in sources[index].all_inputs):
        raise BadInput("This source reads a database, so only sources.yaml itself can change it.")
