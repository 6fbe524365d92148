from datetime import UTC, datetime

import pytest

from shopwright.model import BadInput
from shopwright.tasks.campaigns.cells import Cells
from shopwright.tasks.campaigns.grid import Origin
from shopwright.tasks.campaigns.kinds import read_campaign, trials_of
from shopwright.tasks.campaigns.trials import Entry
from tests.solvers.cells.models import EXAMPLES


def load(path):
    campaign = read_campaign(path)
    return campaign, trials_of(campaign, Origin(path.parent, datetime.now(UTC)))


def table(campaign, trials):
    [section] = campaign.sections([Entry(trial, Cells.run(trial)) for trial in trials])
    names = [column.name for column in section.parts[0].columns]
    return [dict(zip(names, row, strict=True)) for row in section.parts[0].rows]


def shipped(number):
    return load(EXAMPLES.parent / "campaigns" / f"cell-table-{number}.yaml")


def test_table_2_has_30_runs_of_each_method_on_14_batches():
    campaign, trials = shipped(2)
    assert len(trials) == 14 * 30 * 3
    rows = table(campaign, [trial for trial in trials if trial.labels["batch"] == "A=1 B=0"][:9])
    assert {row["Method"]: row["Least"] for row in rows}.items() > {("vns", 152), ("auto", 152)}


def test_table_3_breaks_no_rule_at_any_noise():
    rows = table(*shipped(3))
    assert len(rows) == 4 * 6
    assert {(row["Rules broken"], row["Stalled"]) for row in rows} == {(0, 0)}
    assert all(row["Noisy least"] < row["Noisy mean"] < row["Noisy most"] for row in rows)


def test_table_4_varies_the_part_set_of_mps_alone():
    campaign, trials = shipped(4)
    assert len(trials) == 5 * (4 + 1)
    first, auto = table(campaign, trials[:2])
    assert (first["Sets"], first["First set alone"]) == (12, 152)
    assert auto["Least"] == 1053 < first["Least"] < 12 * 152


def test_an_unknown_product_is_refused_before_any_trial(tmp_path):
    path = tmp_path / "bad.yaml"
    path.write_text(f"kind: cell\nmodel: {EXAMPLES / 'fms.json'}\nbatches: C=1\n")
    with pytest.raises(BadInput, match="no product 'C'"):
        load(path)
