# Table 3 of Pena et al. (2016, DOI 10.1016/j.ins.2015.08.056): the best sequences of four batches,
# each run 30 times by its exported controller, with Gaussian noise on every operation's duration.
format: 1
kind: cell
name: The cell paper's Table 3
notes:
  - Makespans are about 5% below the paper's because time is counted differently. That is no gain.
  - Noise is the standard deviation as a share of each duration.
model: ../cells/fms.json
batches: [A=1 B=2, A=2 B=1, A=0 B=3, A=3 B=0]
methods: [auto]
parameters:
  noise: [0.05, 0.10, 0.15, 0.20, 0.25, 0.30]
samples: 30
measure: mean
