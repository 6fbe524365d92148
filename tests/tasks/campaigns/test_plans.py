from pathlib import Path

import pytest

from shopwright.model import BadInput
from shopwright.tasks.campaigns.grid import Origin
from shopwright.tasks.campaigns.kinds import read_campaign, trials_of
from shopwright.tasks.campaigns.plans import Plans
from tests.tasks.campaigns.files import NOW, PRESS, trials_in

EXAMPLES = Path(__file__).parents[3] / "examples" / "campaigns"


def keys(*arguments):
    return {trial.key for trial in trials_in(*arguments)}


def test_the_grid_is_every_combination_once(tmp_path):
    trials = trials_in(
        tmp_path,
        """
        sources: shop
        methods: [lp, edd, lp, {method: search, seconds: 7}]
        parameters: {objective: [makespan, "tardiness,energy"], seconds: 2}
        changes: {rush: {update: orders, set: {due: 10}}}
        seeds: [3, 7]
        """,
    )
    assert len(trials) == len({trial.key for trial in trials}) == 3 * 2 * 2 * 2
    assert {trial.labels["change"] for trial in trials} == {"as is", "rush"}
    efforts = {(trial.labels["method"], trial.settings["seconds"]) for trial in trials}
    assert efforts == {("lp", 2), ("edd", 2), ("search seconds=7", 7)}


def test_identity_is_content_and_not_names_places_or_stated_defaults(tmp_path):
    (tmp_path / "moved").mkdir()
    spelt_out = """
        name: other
        sources: [{path: shop, name: renamed}]
        methods: [{method: auto, name: ours}]
        parameters: {seconds: 10, workers: 1, objective: "Tardiness, makespan"}
    """
    assert keys(tmp_path, "sources: shop") == keys(tmp_path / "moved", spelt_out)


def test_any_change_of_content_makes_a_trial_new(tmp_path):
    lines = [
        "",
        "seeds: [1]",
        "methods: lp",
        "parameters: {seconds: 9}",
        "parameters: {within: 3h}",
    ]
    found = [keys(tmp_path, f"sources: shop\n{line}") for line in lines]
    for minutes in ("1.01", "0.5@0.5 1.5@0.5"):  # The second has the mean of the original.
        routings = f"product,machine,minutes_each,kw\nbolt,press,{minutes},6"
        found.append(keys(tmp_path, "sources: shop", PRESS | {"routings": routings}))
    assert len(set.union(*found)) == len(found)


def test_a_start_of_now_is_held_at_the_first_run(tmp_path):
    (tmp_path / "shop").mkdir()
    (tmp_path / "shop" / "plan.yaml").write_text("start: now\nzone: Europe/Berlin")
    (trial,) = trials_in(tmp_path, "sources: shop")
    assert trial.data.value.clock.moment(0).isoformat() == "2026-01-05T10:30:00+01:00"
    assert "held at 2026-01-05 10:30" in trial.data.note


def test_benchmark_files_by_pattern(tmp_path):
    (tmp_path / "a.txt").write_text("1 2\n0 3 1 4\n")
    (tmp_path / "b.txt").write_text("1 2\n0 5 1 6\n")
    trials = trials_in(tmp_path, "sources: {path: '*.txt', format: jsp}")
    work = {t.labels["source"]: [r.minutes_each for r in t.data.value.routings] for t in trials}
    assert work == {"a": [3, 4], "b": [5, 6]}


def test_simulated_lines_repeat_and_say_that_they_are_simulated(tmp_path):
    text = "sources: {lines: {machines: 2, products: 4, pieces: 200, seeds: 2}}"
    trials = trials_in(tmp_path, text)
    assert [trial.labels["source"] for trial in trials] == ["lines 2/4/200 #0", "lines 2/4/200 #1"]
    assert len(keys(tmp_path, text) | {trial.key for trial in trials}) == 2
    assert [order.quantity for order in trials[0].data.value.orders] == [200] * 4
    assert trials[0].data.simulated


def test_the_line_papers_campaign_needs_no_outside_data():
    campaign = read_campaign(EXAMPLES / "line-paper.yaml")
    assert all(source.lines for source in campaign.sources)
    first = campaign.model_copy(update={"sources": campaign.sources[:1]})
    trials = [t for t in trials_of(first, Origin(EXAMPLES, NOW)) if t.labels["method"] != "auto"]
    energy = {t.labels["method"]: Plans.run(t).measures["energy"] for t in trials[3:]}
    assert energy["lp-knapsack"] <= energy["lp"] < energy["knapsack"]


def test_a_proof_of_no_plan_is_an_answer_and_no_failure(tmp_path):
    (trial,) = trials_in(tmp_path, "sources: shop\nmethods: lp\nparameters: {within: 1h}")
    assert Plans.run(trial).status == "infeasible"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("mehtods: lp", "'mehtods' is not a known key. Did you mean 'methods'"),
        ("parameters: {secnds: 1}", "parameters: 'secnds' is not a known key. Did you mean"),
        ("methods: [knapsak]", "'knapsak' is not a method. Did you mean 'knapsack'"),
        ("methods: []", "methods: the list is empty"),
        ("parameters: {seconds: [1, 0]}", "seconds, entry 2: '0' cannot be used"),
        ("parameters: {objective: enrgy}", "Did you mean 'energy'"),
        ("measure: makspan", "Did you mean 'makespan'"),
        ("compare: metod", "Did you mean 'method'"),
        ("kind: plans", "Did you mean 'plan'"),
        ("format: 2", "format: '2' cannot be used"),
        ("seeds: many", "'many' is no count"),
        ("seeds: 30000\nmethods: [lp, edd]", "60,000 trials .* the limit is 50,000"),
        ("methods: {method: lp, seconds: 1}\nparameters: {seconds: [1, 2]}", "parameters varies"),
        ("changes: {x: {update: order, set: {due: 1}}}", "Did you mean 'orders'"),
        ("changes: {x: {update: orders, set: {dew: 1}}}", "'dew' is not a column of orders"),
        ("changes: {x: {update: orders}}", "need `set` or `scale`"),
        ("changes: {x: {remove: orders, where: {order: B}}}", "no row of orders has order 'B'"),
        ("changes: {x: {update: orders, set: {quantity: lots}}}", "Change 'x' of .*'lots'"),
    ],
)
def test_mistakes_are_named(tmp_path, line, message):
    with pytest.raises(BadInput, match=message):
        trials_in(tmp_path, f"sources: shop\n{line}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("methods: lp", "sources"),
        ("sources: shpo", "there is no 'shpo'"),
        ("sources: [shop, ./shop]", "two are called 'shop'"),
        ("sources: {lines: {seeds: 1001}}", "over 1,000 plants"),
    ],
)
def test_bad_sources_are_named(tmp_path, text, message):
    with pytest.raises(BadInput, match=message):
        trials_in(tmp_path, text)
