import csv

import pytest
from scipy.stats import ttest_rel

from shopwright.tasks.campaigns.comparisons import contests
from shopwright.tasks.campaigns.curves import curve
from shopwright.tasks.campaigns.plans import Plans
from shopwright.tasks.campaigns.report import write_results
from shopwright.tasks.campaigns.standings import standings
from shopwright.tasks.campaigns.trials import FAILED, Data, Entry, Outcome, Trial
from tests.browsers import chromium, new_page

CAMPAIGN = Plans(sources="shop", name="study")


def entry(labels, figure, goal="makespan", trace=()):
    outcome = Outcome("feasible", {goal: figure}, (goal,), trace, seconds=4)
    failure = Outcome(FAILED, message="it broke")
    return Entry(Trial("plan", labels, Data(None, {}), {}), failure if figure is None else outcome)


def runs(by_method, source="shop", factor="method", goal="makespan"):
    return [
        entry({"source": source, factor: name, "seed": str(seed)}, figure, goal)
        for name, figures in by_method.items()
        for seed, figure in enumerate(figures)
    ]


def ranked(entries):
    (contest,) = contests(CAMPAIGN, entries)
    return {each.name: each for each in standings(contest.ranking, contest.against)}


def test_the_interval_is_that_of_the_paired_t_test():
    slow, fast = [103, 212, 305, 409, 501], [100, 200, 300, 400, 500]
    found = ranked(runs({"slow": slow, "fast": fast}))
    assert list(found) == ["fast", "slow"]
    assert found["slow"].difference == 6
    assert found["slow"].interval == pytest.approx(ttest_rel(slow, fast).confidence_interval())
    assert (found["slow"].tally, found["slow"].verdict) == ((0, 0, 5), "worse")


@pytest.mark.parametrize(
    ("figures", "verdict"),
    [
        ([12], "worse in the only pair"),
        ([12, 12], "worse, on few pairs"),
        ([9, 14, 9, 14, 9], "no clear difference"),
        ([10, 10 + 1e-12], "level"),
        ([None, None], "no result"),
    ],
)
def test_a_verdict_says_no_more_than_the_pairs_do(figures, verdict):
    assert ranked(runs({"a": [10] * len(figures), "b": figures}))["b"].verdict == verdict


def test_failing_on_the_hard_seed_gains_no_rank():
    found = ranked(runs({"flaky": [9, 9, None], "sound": [10, 10, 90]}))
    assert list(found) == ["sound", "flaky"]
    assert (found["flaky"].results, found["flaky"].pairs, found["flaky"].difference) == (2, 2, -1)


def test_each_problem_counts_once_and_by_its_own_size():
    small = runs({"a": [10, 10, 10], "b": [11, 12, 13]}, "small")
    large = runs({"a": [1000] * 3, "b": [1100] * 3}, "large")
    found = ranked(small + large)["b"]
    assert (found.pairs, found.difference) == (2, pytest.approx((0.2 + 0.1) / 2))


def test_a_best_of_zero_divides_nothing():
    found = ranked(runs({"a": [0], "b": [50]}, "one") + runs({"a": [30], "b": [40]}, "two"))
    assert found["b"].difference == pytest.approx((50 / 50 + 10 / 40) / 2)


def test_more_value_is_better():
    found = ranked(runs({"poor": [5], "rich": [8]}, goal="value"))
    assert (list(found), found["poor"].difference) == (["rich", "poor"], 3)


def test_changes_are_set_against_the_plant_as_it_is():
    found = ranked(runs({"as is": [120], "two presses": [60]}, factor="change"))
    assert (found["two presses"].rank, found["two presses"].difference) == (1, -60)


def test_a_later_objective_decides_where_the_first_ties():
    entries = [
        Entry(each.trial, Outcome("feasible", {"tardiness": 0, **m}, ("tardiness", "makespan")))
        for each in runs({"a": [9], "b": [7]})
        if (m := each.outcome.measures)
    ]
    assert list(ranked(entries)) == ["b", "a"]


def test_problems_with_other_goals_are_ranked_apart():
    entries = runs({"a": [1], "b": [2]}, "one") + runs(
        {"a": [None], "b": [3]}, "two", goal="energy"
    )
    found = {each.title: each.ranking.leader for each in contests(CAMPAIGN, entries)}
    assert found == {"makespan": "a", "energy": "b"}


def test_a_curve_begins_when_every_trial_has_a_plan():
    traces = {"0": ((0.5, 30), (2, 10)), "1": ((1, 20), (3, 14))}
    entries = [
        entry({"source": "shop", "method": "a", "seed": seed}, trace[-1][1], trace=trace)
        for seed, trace in traces.items()
    ]
    points = curve(contests(CAMPAIGN, entries)[0].ranking, "a")
    assert (points[0], points[-1]) == ((1, 25 - 10), (4, 12 - 10))
    assert {gap for seconds, gap in points if 2 <= seconds < 3} == {15 - 10}


def test_a_spreadsheet_finds_no_formula(tmp_path):
    write_results(tmp_path, CAMPAIGN, runs({"=1+1": [-5]}), {})
    (row,) = csv.DictReader((tmp_path / "trials.csv").read_text("utf-8-sig").splitlines())
    assert (row["method"], row["makespan"]) == ("'=1+1", "-5")


def test_the_page_draws_offline_and_names_stay_text(tmp_path):
    name = "<b>bold</b></script>"
    figures = {name: [10, 11], "other": [12, None]}
    write_results(tmp_path, CAMPAIGN, runs(figures, "one") + runs(figures, "two"), {})
    with chromium() as browser:
        page, errors = new_page(browser, offline=True), []
        page.on("pageerror", lambda error: errors.append(error))
        page.goto((tmp_path / "report.html").as_uri())
        page.locator(".plot").scroll_into_view_if_needed()
        page.wait_for_selector(".legendtext")
        assert page.locator(".legendtext").all_text_contents() == [name, "other"]
        assert "2 of 8 trials gave no result" in page.inner_text("main")
        assert (errors, page.locator("main b").count()) == ([], 0)
