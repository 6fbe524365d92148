"""The checker. It reads the tables' rows, and shares no logic with the solvers."""
