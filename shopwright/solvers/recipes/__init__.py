"""Recipes: the time and energy fronts of a machine that has several modes.

    model = reading.read_model("drill.toml")
    front = solve.recipe_front(model, {"v": 10}, make_budget(seconds=1))
    routings.routings_of(front, routings.AsRoutings("hole", "drill"))

From the bottom up: `expressions`, `model` and `machine` describe a job. `arrays` lays it out for
the compiled `segments` and `simulation`, on which stand `search`, `swarm` and `hybrid_search`.
`replay` checks.
"""
