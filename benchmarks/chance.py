"""Plans under chance, on simulated shops whose times vary by 30%.

python -m benchmarks.chance speed      10,000 samples of 500 operations
python -m benchmarks.chance hedging    `auto` beside rules that react, `lagrange` and the means
"""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from statistics import geometric_mean, median
from time import monotonic

from benchmarks.reacting import react
from benchmarks.shops import generated_shop
from shopwright.model import Plant
from shopwright.solvers.shop.scheduler import ATC, EDD, SPT
from shopwright.solvers.solve import solve
from shopwright.solvers.uncertainty import simulate

SPREAD = 0.3
SAMPLES = 2000
JUDGE = 12345
"""The seed of the samples on which all are compared. No method has seen them."""
LOOK_AHEADS = (1, 3, 9)
RULES = {
    f"{name}{suffix}": replace(rule, **extra)
    for name, rule in {
        "EDD": replace(EDD, due=0.3),
        "SPT": SPT,
        **{f"ATC({k})": replace(ATC, slack=1 / k) for k in LOOK_AHEADS},
    }.items()
    for suffix, extra in {"": {}, "+": {"changeover": 2, "thrift": 1}}.items()
}
"""With a plus, a rule also shuns changeovers and slow machines."""
KINDS = ("job shop", "flexible", "every column")


def varied_shop(kind: str, operations: int, seed: int) -> Plant:
    extras = dict.fromkeys(("changeovers", "tools", "downtime"), kind == "every column")
    plant = generated_shop(operations, seed, objective="penalty", **extras)
    routings = plant.routings
    if kind == "job shop":
        routings = tuple({(row.product, row.step): row for row in routings}.values())
    return replace(plant, routings=tuple(replace(row, spread=SPREAD) for row in routings))


def speed(_: Namespace) -> None:
    print("| shop of 500 operations | seconds for 10,000 samples |\n|---|---|")
    for kind in KINDS:
        plant = varied_shop(kind, 500, 1)
        plan, times = solve(plant, method="atc").plan, []
        for _ in range(3):
            began = monotonic()
            simulate(plant, plan, 10_000)
            times.append(monotonic() - began)
        print(f"| {kind} | {median(times):.2f} |")


def hedging(options: Namespace) -> None:
    solve(varied_shop("every column", 120, 0), hedge=True, iterations=10)  # loads the kernels
    names = ("best rule", "its penalty", "on the means", "`lagrange`", "`auto`", "bound", "ratio")
    print("| shop | " + " | ".join(names) + " |\n" + "|---" * (len(names) + 1) + "|")
    ratios = []
    for kind in options.kinds:
        for seed in options.seeds:
            plant = varied_shop(kind, 120, seed)
            rules = {name: react(plant, rule, SAMPLES // 4, JUDGE) for name, rule in RULES.items()}
            best = min(rules, key=lambda name: rules[name]["penalty"].mean())
            ruled = react(plant, RULES[best], SAMPLES, JUDGE)["penalty"].mean()
            ways = ({}, {"method": "lagrange"}, {"hedge": True})
            results = [solve(plant, seconds=options.seconds, **way) for way in ways]
            means = [simulate(plant, r.plan, SAMPLES, JUDGE).mean["penalty"] for r in results]
            figures = [ruled, *means, max(result.bound for result in results[1:])]
            ratios.append(means[-1] / ruled)
            cells = [f"{kind} {seed}", best, *(f"{n:,.0f}" for n in figures), f"{ratios[-1]:.2f}"]
            print("| " + " | ".join(cells) + " |", flush=True)
    print(f"| geometric mean {'|' * len(names)} {geometric_mean(ratios):.2f} |")


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["speed", "hedging"])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=KINDS)
    options = parser.parse_args()
    {"speed": speed, "hedging": hedging}[options.part](options)


if __name__ == "__main__":
    main()
