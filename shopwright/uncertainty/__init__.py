"""Plans under chance: simulating them, and making them for their expected objective."""

from shopwright.uncertainty.outcomes import Estimate, Promise, Simulation
from shopwright.uncertainty.simulation import simulate

__all__ = ["Estimate", "Promise", "Simulation", "simulate"]
