"""Starts the work of a finished plan as late as it can, while every machine keeps its sequence."""
