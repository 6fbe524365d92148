import numba
from threadpoolctl import threadpool_info

from shopwright.tasks.campaigns.run_trial import attempt
from shopwright.tasks.campaigns.trials import Data, Outcome, Trial
from tests.tasks.campaigns.toys import Squares

TRIAL = Trial("toy", {}, Data("3", {}), {"workers": 1})


def kind_that(run):
    return type("Kind", (), {"run": staticmethod(run), "rehearse": staticmethod(lambda _: None)})


def test_what_a_trial_raises_or_cannot_store_is_its_own_failure():
    assert "ValueError" in attempt(Squares, Trial("toy", {}, Data("x", {}), {})).message
    assert attempt(kind_that(lambda _: Outcome("done", payload={1})), TRIAL).failed


def test_blas_gets_no_more_threads_than_the_trial_has_cores():
    def threads(_):
        return Outcome("done", {"most": max(pool["num_threads"] for pool in threadpool_info())})

    assert attempt(kind_that(threads), TRIAL).measures == {"most": 1}


def test_a_trial_that_had_to_compile_is_timed_again():
    double, calls = numba.njit(lambda x: 2 * x), []

    def run(_):
        calls.append(double(1))
        return Outcome("done", {"call": len(calls)})

    assert [attempt(kind_that(run), TRIAL).measures["call"] for _ in range(2)] == [2, 3]


def test_a_long_trace_keeps_its_ends():
    trace = tuple((step, 1000 - step) for step in range(1000))
    kept = attempt(kind_that(lambda _: Outcome("done", trace=trace)), TRIAL).trace
    assert (len(kept), kept[0], kept[-1]) == (100, (0, 1000), (999, 1))
