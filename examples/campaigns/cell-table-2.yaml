# Table 2 of Pena et al. (2016, DOI 10.1016/j.ins.2015.08.056): 30 runs of vns and of the greedy
# baseline on 14 batches, with `auto` for the proved optima.
format: 1
kind: cell
name: The cell paper's Table 2
notes:
  - Makespans are about 5% below the paper's because time is counted differently. That is no gain.
model: ../cells/fms.json
batches:
  - A=0 B=1
  - A=1 B=0
  - A=1 B=1
  - A=0 B=2
  - A=2 B=0
  - A=1 B=2
  - A=2 B=1
  - A=2 B=2
  - A=0 B=3
  - A=3 B=0
  - A=1 B=3
  - A=3 B=1
  - A=0 B=4
  - A=4 B=0
methods: [greedy, vns, auto]
seeds: 30
