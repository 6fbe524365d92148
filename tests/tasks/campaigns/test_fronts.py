from datetime import UTC, datetime
from pathlib import Path

import pytest

from shopwright.model import BadInput
from shopwright.tasks.campaigns.grid import Origin
from shopwright.tasks.campaigns.kinds import read_campaign, trials_of
from shopwright.tasks.campaigns.report import write_results
from shopwright.tasks.campaigns.trials import Entry

PAPER = Path(__file__).parents[3] / "examples" / "campaigns" / "value.yaml"
STUDY = """
kind: front
sources: {books: {elements: 4, curves: [[2h, 4h]]}}
changes:
  standard:
  selection: {update: orders, set: {optional: yes}}
methods: [{method: moead, iterations: 2}, {method: auto, iterations: 2}]
pick: value
"""


def load(text, folder):
    (folder / "study.yaml").write_text(text)
    campaign = read_campaign(folder / "study.yaml")
    return campaign, trials_of(campaign, Origin(folder, datetime.now(UTC)))


def test_the_fronts_of_a_source_share_their_reference(tmp_path):
    campaign, trials = load(STUDY, tmp_path)
    entries = campaign.settle([Entry(trial, campaign.run(trial)) for trial in trials])
    measures = [entry.outcome.measures for entry in entries]
    assert len({(each["reference_makespan"], each["reference_value"]) for each in measures}) == 1
    *others, exact = measures  # Whatever the others may do, it may do too.
    assert (exact["epsilon"], exact["igd_plus"]) == pytest.approx((0, 0))
    assert all(each["hypervolume"] <= exact["hypervolume"] for each in others)
    assert others[0]["epsilon"] > 0  # Without selection there is no short plan.
    assert entries[-1].outcome.trace[-1][1] == exact["hypervolume"]
    assert measures[0]["orders"] == 4
    [ranking] = write_results(tmp_path, campaign, entries, {})["rankings"]
    assert ranking["measure"] == "hypervolume"
    ranks = {each["name"]: each["rank"] for each in ranking["standings"]}
    assert ranks["auto iterations=2, selection"] < ranks["auto iterations=2, standard"]


def test_a_pick_that_is_no_objective_is_refused_before_any_trial(tmp_path):
    with pytest.raises(BadInput, match="'energy' is not one of this front's objectives"):
        load(STUDY.replace("pick: value", "pick: energy"), tmp_path)


def test_the_papers_campaign_has_its_sizes_and_curves():
    sizes, curves = (source.books for source in read_campaign(PAPER).sources)
    assert (len(list(sizes.loaders())), len(list(curves.loaders()))) == (100, 14)
    assert curves.curves[0] == pytest.approx((5000 / 60, 10000 / 60))
