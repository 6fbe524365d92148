"""Which machine makes how many pieces, for orders of one step on machines that have no shifts."""

from shopwright.solvers.lines.scope import has_stops, is_interrupted, obstacles

__all__ = ["has_stops", "is_interrupted", "obstacles"]
