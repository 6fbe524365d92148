from pytest import approx

from tests.intake.learn.logs import learned, routings, run, shifts


def allows(product, machine, minutes_each=1.0, **more):
    return dict(product=product, machine=machine, minutes_each=minutes_each, **more)


def test_pooling_gives_no_capability():
    runs = shifts([480]) + shifts([480], product="B", machine="M2") + shifts([0], 1, product="B")
    assert set(routings(runs=runs).index) == {("A", "M1"), ("B", "M2")}


def test_a_new_product_gets_master_data_times_the_learned_efficiency():
    result = learned(runs=shifts([384] * 3), master=[allows("A", "M1"), allows("B", "M2", 2.0)])
    new = result.routings.iloc[1]
    assert result.efficiency == approx(0.8)
    assert (new["minutes_each"], new["level"], new["hours"]) == (approx(2.5), "plant", 0)


def test_master_data_alone_stands_as_it_is():
    row = routings(master=[allows("A", "M1", 2.0, kw=7.0)]).iloc[0]
    assert (row["minutes_each"], row["kw"], row["level"]) == (2, 7, "master")


def test_the_tool_and_the_product_answer_before_the_plant():
    runs = shifts([240] * 3, tool="T") + shifts([480] * 3, product="C", machine="M3")
    master = [allows("A", "M1", tools="T"), allows("B", "M2", tools="T")]
    found = routings(runs=runs, master=[*master, allows("C", "M3"), allows("C", "M4")])
    tool, product = found.loc["B", "M2"], found.loc["C", "M4"]
    assert (tool["level"], product["level"]) == ("tool", "product")
    # Their pools take 2 and 1. The plant's mean lies between, and has a little say.
    assert 1 < product["minutes_each"] < 1.06 and 1.88 < tool["minutes_each"] < 2


def test_two_pools_with_equal_evidence_give_way_equally():
    runs = shifts([240] * 3, tool="T") + shifts([480] * 3, product="C", machine="M3", tool="U")
    seen = [allows("A", "M1", tools="T"), allows("C", "M3", tools="U")]
    new = [allows("B", "M2", tools="T"), allows("D", "M4", tools="U"), allows("E", "M5", tools="V")]
    found = routings("product", runs=runs, master=seen + new)["minutes_each"]
    # In logarithms the plant is the same upside down, so its middle is the root of 2 * 1.
    assert (found["B"] * found["D"], found["E"]) == (approx(2, rel=1e-5), approx(2**0.5, rel=1e-5))


def test_a_few_minutes_yield_to_the_pool_but_many_shifts_do_not():
    runs = shifts([440, 520] * 10) + shifts([440, 520] * 10, machine="M2")
    runs += [run(0, 5, 8, machine="M3"), *shifts([300, 340] * 10, machine="M4")]
    found = routings(runs=runs).loc["A"]
    assert found.loc["M3", "level"] == "product"
    assert found.loc["M3", "minutes_each"] > 0.85
    assert found.loc["M4", "minutes_each"] == approx(1.5, rel=0.005)


def test_tools_of_one_step_are_modes_and_bind_only_if_the_plant_counts_them():
    runs = shifts([480], tool="T1") + shifts([240], 1, tool="T2")
    found = routings("mode", runs=runs, tools=[{"tool": "T1", "count": 1}])
    assert found["minutes_each"].to_dict() == {"T1": 1, "T2": 2}
    assert found["tools"].to_dict() == {"T1": "T1", "T2": ""}


def test_a_log_without_tools_meets_master_data_with_them():
    master = [allows("A", "M1", tools="T+fitter", family="T")]
    row = routings(runs=shifts([240]), master=master).squeeze()
    assert row[["minutes_each", "tools", "family"]].tolist() == [2, "T+fitter", "T"]


def test_a_typed_routing_wins_and_only_its_blank_kw_is_filled():
    runs = shifts([480], kwh=80.0) + shifts([240], machine="M2")
    found = routings(runs=runs, routings=[allows("A", "M1", 7.0), allows("Z", "M9", 3.0)])
    assert found["minutes_each"].to_dict() == {("A", "M1"): 7, ("Z", "M9"): 3, ("A", "M2"): 2}
    assert found.loc["A", "M1"][["level", "kw", "kw_level"]].tolist() == ["typed", 10, "own"]
