from shopwright.intake.learn import Learned, complete, learn
from shopwright.tables import Settings
from tests.intake.learn.logs import ingested, learned, run, shifts


def completed(**tables):
    source = ingested(**tables)
    return complete(source, learn(source, Settings()), Settings())


def order(name, quantity, **more):
    return dict(order=name, product="A", quantity=quantity, **more)


def route(name, first, *operations):
    """An order's 10 pieces through operations, each given with its machine, an hour each."""
    return [
        run(n * 60, n * 60 + 60, 10, machine=machine, order=name, operation=operation)
        for n, (operation, machine) in enumerate(operations, first)
    ]


def test_done_is_the_larger_of_the_table_and_the_log():
    runs = shifts([480], order="O") + shifts([480], 1, order="P") + shifts([480], 2, order="Q")
    orders = [order("O", 900), order("P", 900, done=100), order("Q", 900, done=600), order("R", 5)]
    done = completed(runs=runs, orders=orders).tables["orders"]["done"]
    assert done.fillna(0).tolist() == [480, 480, 600, 0]


def test_a_count_that_is_too_high_finishes_no_order_but_a_slow_rows_pieces_are_made():
    tables = completed(runs=shifts([480] * 5 + [4800, 48], order="O"), orders=[order("O", 5000)])
    assert tables.tables["orders"]["done"].item() == 2448


def test_pieces_at_earlier_steps_are_progress():
    runs = [run(0, 80, 80, order="O", step=10), run(80, 110, 30, "A", "M2", order="O", step=20)]
    tables = completed(runs=runs, orders=[order("O", 100)]).tables
    assert tables["orders"]["done"].item() == 30
    assert tables["progress"][["order", "step", "done"]].values.tolist() == [["O", 10, 80]]


def test_typed_routings_tell_the_step_of_a_log_that_has_none():
    typed = [{"product": "A", "machine": f"M{n}", "step": n, "minutes_each": 1.0} for n in (1, 2)]
    runs = [run(0, 80, 80, order="O"), run(0, 30, 30, "A", "M3", order="O")]
    source = completed(runs=runs, routings=typed, orders=[order("O", 100)])
    assert len(source.tables["routings"]) == 2
    assert source.tables["progress"]["done"].item() == 80
    assert "step" in source.rejected[0].reason


def test_named_operations_are_put_in_order_without_the_rare_ones():
    turn, grind, pack = ("turn", "T1"), ("grind", "G"), ("pack", "P")
    runs = route("O", 0, turn, grind, pack) + route("P", 3, ("turn", "T2"), grind, pack)
    runs += route("Q", 6, turn, grind, ("rework", "T1"), pack) + route("R", 10, turn)
    result = learned(runs=runs)
    found = result.routings[["step", "machine"]].values.tolist()
    assert found == [[1, "T1"], [1, "T2"], [2, "G"], [3, "P"]]
    assert result.ledger[0].filtered == 1


def test_what_was_saved_is_loaded(tmp_path):
    result = learned(runs=shifts([480] * 4 + [4800], order="007", product="007"))
    result.save(tmp_path)
    loaded = Learned.load(tmp_path)
    assert loaded.routings.equals(result.routings)
    assert loaded.made.equals(result.made)
    assert (loaded.rejected, loaded.summary) == (result.rejected, result.summary)
