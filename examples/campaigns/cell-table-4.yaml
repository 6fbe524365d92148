# Table 4 of Pena et al. (2016, DOI 10.1016/j.ins.2015.08.056): twelve of A from part sets of one
# to four products, with `auto` for the proved optimum.
format: 1
kind: cell
name: The cell paper's Table 4
notes:
  - Makespans are about 5% below the paper's because time is counted differently. That is no gain.
model: ../cells/fms.json
batches: [A=12]
methods: [mps, auto]
parameters:
  part_set: [1, 2, 3, 4]
seeds: 5
