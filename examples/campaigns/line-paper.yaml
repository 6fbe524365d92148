# The comparison of Legarretaetxebarria et al. (2016, DOI 10.1007/s12008-016-0323-6), with `auto`
# beside its methods. Run: shopwright campaign examples/campaigns/line-paper.yaml
format: 1
name: The line paper's comparison
notes:
  - The paper's plant is not public. These plants are simulated, in the shapes of its Table 1 and
    at the size of its whole plant. A name gives machines, orders, pieces an order, and the seed.
  - Every plan must end within 1.5 times the shortest makespan, which is also the horizon of the
    knapsack method.
sources:
  - lines: {machines: 2, products: 4, pieces: 200, slack: 1.5}
  - lines: {machines: 2, products: 4, pieces: 1000, seeds: [1], slack: 1.5}
  - lines: {machines: 2, products: 4, pieces: 5000, seeds: [2], slack: 1.5}
  - lines: {machines: 6, products: 8, pieces: 200, seeds: [3], slack: 1.5}
  - lines: {machines: 6, products: 8, pieces: 1000, seeds: [4], slack: 1.5}
  - lines: {machines: 6, products: 8, pieces: 5000, seeds: [5], slack: 1.5}
  - lines: {machines: 10, products: 10, pieces: 200, seeds: [6], slack: 1.5}
  - lines: {machines: 10, products: 10, pieces: 1000, seeds: [7], slack: 1.5}
  - lines: {machines: 10, products: 10, pieces: 5000, seeds: [8], slack: 1.5}
  - lines: {machines: 31, products: 57, seeds: 3, slack: 1.5}
methods: [lp, knapsack, lp-knapsack, auto]
parameters:
  objective: [makespan, energy]
  seconds: 1
