"""A plant's rates with their evidence, and a planner's overrides of them."""

from functools import lru_cache
from pathlib import Path

import pandas as pd

from shopwright.apps.web.data import schema
from shopwright.apps.web.data.changes import changing, revision
from shopwright.apps.web.data.readiness import ingested
from shopwright.intake.onboarding.rate_overrides import Key, learned_rates, override, overrides
from shopwright.intake.onboarding.survey import files_stamp

MOST_RATES = 200


def rates(plant: Path, search: str) -> schema.Rates:
    frame, own = _learned(plant, files_stamp(plant)), overrides(plant)
    frame = frame[[name for name in schema.Rate.model_fields if name in frame]].astype(object)
    found: dict[Key, dict] = {
        (row["product"], row["step"], row["machine"], row["mode"]): row
        for row in frame.where(frame.notna(), None).to_dict("records")
    }
    for key in own.keys() - found.keys():  # The log no longer shows it, but the override stands.
        found[key] = dict(zip(schema.Routing.model_fields, key, strict=True), minutes_each=None)
    words = search.casefold().split()
    keys = [
        key
        for key, row in found.items()
        if all(word in f"{key[0]} {key[2]} {row.get('tools', '')}".casefold() for word in words)
    ]
    hiding = {key for key, row in found.items() if row.get("hidden_minutes_each") is not None}

    def rank(key: Key) -> tuple:
        return key not in own, key not in hiding, -(found[key].get("hours") or 0), key

    first = sorted(keys, key=rank)[:MOST_RATES]
    shown = [schema.Rate.model_validate(found[key] | {"override": own.get(key)}) for key in first]
    return schema.Rates(count=len(keys), rates=shown, hiding=len(hiding))


def set_override(
    plant: Path, asked: schema.OverrideRemoval, minutes: float | None
) -> schema.Changed:
    rate = f"{asked.product} on {asked.machine}"
    title = f"Set {rate} to {minutes:g} minutes a piece." if minutes else f"Let {rate} be learned."
    with changing(plant, asked, title):
        key = (asked.product, asked.step, asked.machine, asked.mode)
        override(plant, _learned(plant, files_stamp(plant)), key, minutes)
        return schema.Changed(revision=revision(plant))


@lru_cache(maxsize=1)
def _learned(plant: Path, now: tuple) -> pd.DataFrame:
    return learned_rates(plant, *ingested(plant, now))
