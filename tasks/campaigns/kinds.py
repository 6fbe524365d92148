"""The kinds of trial by name, and the reading of a campaign file."""

from pathlib import Path
from pkgutil import resolve_name

from shopwright.model import BadInput
from shopwright.model.wording import offer
from shopwright.tables.formats.documents import parse
from shopwright.tables.formats.notations import read_yaml
from shopwright.tasks.campaigns.grid import Campaign, Origin
from shopwright.tasks.campaigns.trials import Trial

KINDS = {
    "cell": "shopwright.tasks.campaigns.cells:Cells",
    "front": "shopwright.tasks.campaigns.fronts:Fronts",
    "plan": "shopwright.tasks.campaigns.plans:Plans",
    "recipe": "shopwright.tasks.campaigns.recipes:Recipes",
}


def kind_named(name: str) -> type[Campaign]:
    kind: type[Campaign] = resolve_name(KINDS[name])
    return kind


def read_campaign(path: Path) -> Campaign:
    """Checks the file's keys and values. It opens no source."""
    if not path.is_file():
        raise BadInput(f"{path} is not a file. Name a campaign's YAML file.")
    content = read_yaml(path)
    name = str(content.get("kind") or "plan")
    if name not in KINDS:
        raise BadInput(f"{path.name}, kind: {name!r} is not a kind of trial.{offer(name, KINDS)}")
    campaign = parse(kind_named(name), content, path.name)
    return campaign.model_copy(update={"name": campaign.name or path.stem, "kind": name})


def trials_of(campaign: Campaign, origin: Origin) -> list[Trial]:
    """Each point of the grid once, however often the file lists a level."""
    trials = {tuple(trial.labels.items()): trial for trial in campaign.trials(origin)}
    factors = {factor: None for labels in trials for factor, _ in labels}
    choices = [factor for factor in factors if factor not in (*campaign.cases(), "seed")]
    for factor in campaign.compare:
        if factor not in choices:
            fix = offer(factor, choices)
            raise BadInput(f"compare: {factor!r} is not a factor that can be ranked.{fix}")
    return list(trials.values())
