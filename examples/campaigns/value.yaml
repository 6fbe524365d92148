# The experiments of Zhao, Dziurzanski and Indrusiak, "Value-driven Manufacturing Planning using
# Cloud-based Evolutionary Optimisation", on simulated books.
kind: front
name: Value curves
notes:
  - The paper prints one element's modes. Each element here is that one, scaled and scattered.
  - Curves are in seconds, as in the paper, and makespans in minutes.
sources:
  - name: sizes  # Figs. 3 to 5
    books: {elements: [7, 8, 9, 10, 11, 12, 13, 14, 15, 16], seeds: 10}
  - name: curves  # Table 2
    books:
      elements: 14
      curves:
        - [5000s, 10000s]
        - [5000s, 15000s]
        - [10000s, 15000s]
        - [10000s, 20000s]
        - [15000s, 20000s]
        - [15000s, 25000s]
        - [20000s, 25000s]
        - [20000s, 30000s]
        - [25000s, 30000s]
        - [25000s, 35000s]
        - [30000s, 35000s]
        - [30000s, 40000s]
        - [35000s, 40000s]
        - [35000s, 45000s]
changes:
  standard:
  selection: {update: orders, set: {optional: yes}}
methods:
  - {method: moead, name: moead, iterations: 500}
  - {method: auto, name: auto, seconds: 5}
pick: value
