"""The shop scheduler: in what order, where and when each lot runs.

Other packages may import only these of its modules:

- `scheduler`: problems, schedules, rules and searches, for Python code
- `kernels`: the evaluator and the moves, for compiled code
- `portfolio`, `cpsat` and `merging`: from a plant to a plan
- `infeasibility`: why a plant has none

The last four do not load numba.
"""
