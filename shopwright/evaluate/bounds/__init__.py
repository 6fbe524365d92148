"""Figures that no valid plan can beat."""
