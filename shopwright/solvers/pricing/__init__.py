"""Bounds on lateness, by Lagrangian relaxation of the machines' capacity."""
