"""Searches over the order of jobs, for shops through which work flows from stage to stage.

They choose only what goes first. A greedy decoder chooses the machines and the evaluator the times.
"""
