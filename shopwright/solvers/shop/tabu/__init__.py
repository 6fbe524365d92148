"""Tabu search for the makespan, on the graph of a shop's lots.

- `network`, `calendars`: what never changes during a search
- `graph`, `timing`: the order of the lots on each resource, and their heads and tails
- `shifts`, `insertions`, `choice`: the moves, their estimates, and which are forbidden
- `openings`: the gaps into which a lot could be inserted
- `loading`, `search`, `runner`: a search's start, its loop, and its interface for Python code
- `population`, `starts`, `relink`, `windows`: many searches, on whole plans or on stretches of time
- `method`: which of these a plant gets, and what is left to annealing
"""
