from shopwright import solve
from shopwright.model import Order, Plant, Routing, Uncertain
from shopwright.solvers.shop import cpsat as exact
from shopwright.solvers.uncertainty import search


def test_auto_gives_its_dearer_solvers_fewer_iterations(monkeypatch):
    given = {}

    def watch(module, name):
        work = getattr(module, name)

        def watched(plant, budget, *rest):
            given.setdefault(name, budget.iterations)
            return work(plant, budget, *rest)

        monkeypatch.setattr(module, name, watched)

    watch(exact, "solve")
    watch(search, "improve")
    chancy = Uncertain([(1, 0.5), (3, 0.5)])
    routings = (Routing("a", "M", chancy), Routing("a", "N", 2, step=2))
    solve(Plant((Order("A", "a", 1),), routings, objectives=("makespan",)), iterations=20_000)
    # CP-SAT has a fifth of the quarter for the means: 1,000 moves.
    assert given == {"solve": (30_000 + 1000) // 100, "improve": (30_000 + 20_000) // 10}
