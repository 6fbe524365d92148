"""A plant's rates with their evidence, and a planner's overrides of them."""

from functools import lru_cache
from pathlib import Path

import pandas as pd

from shopwright.apps.web.data import schema
from shopwright.apps.web.data.changes import changing, revision
from shopwright.apps.web.data.overview import ingested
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
    first = sorted(keys, key=lambda key: (key not in own, -(found[key].get("hours") or 0), key))[
        :MOST_RATES
    ]
    shown = [schema.Rate.model_validate(found[key] | {"override": own.get(key)}) for key in first]
    return schema.Rates(count=len(keys), rates=shown)


def set_override(
    plant: Path, asked: schema.OverrideRemoval, minutes: float | None
) -> schema.Changed:
    with changing(plant, asked):
        key = (asked.product, asked.step, asked.machine, asked.mode)
        override(plant, _learned(plant, files_stamp(plant)), key, minutes)
        return schema.Changed(revision=revision(plant))


@lru_cache(maxsize=1)
def _learned(plant: Path, now: tuple) -> pd.DataFrame:
    return learned_rates(plant, *ingested(plant, now))
