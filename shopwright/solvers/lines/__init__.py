"""Which machine makes how many pieces, for orders of one step on machines that are always open."""

from shopwright.solvers.lines.scope import obstacles

__all__ = ["obstacles"]
