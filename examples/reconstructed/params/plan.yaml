name: Six jobs on ten machines (reconstructed)
simulated: true
objective: penalty
method: lagrange
notes:
  - A reconstruction. The paper's example has this shape, but its figures were not available, so every number here is made up.
  - A minute stands for one of the paper's time units.
