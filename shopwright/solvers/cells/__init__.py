"""Command sequences for an automated cell, safe by construction (Pena et al., 2016).

`reading.read_cell` gives a model, and `solve.solve_cell` a checked sequence for a batch.
"""
