"""Plans under chance: simulating them, and making them for their expected objective."""

from shopwright.solvers.uncertainty.outcomes import Estimate, Promise, Simulation
from shopwright.solvers.uncertainty.simulation import simulate

__all__ = ["Estimate", "Promise", "Simulation", "simulate"]
