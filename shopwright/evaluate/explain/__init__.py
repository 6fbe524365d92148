"""Why an order is late: its lateness as minutes of named causes, which add up."""

from shopwright.evaluate.explain.causes import Cause, Explanation
from shopwright.evaluate.explain.lateness import Explainer, explain

__all__ = ["Cause", "Explainer", "Explanation", "explain"]
