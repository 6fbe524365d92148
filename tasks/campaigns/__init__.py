"""Experiments: a YAML grid of trials, their statistics and their report.

A kind of trial is a subclass of `grid.Campaign` in one file, and one line in `kinds.KINDS`.
"""
