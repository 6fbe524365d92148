"""Did we keep the plan? Compares a stretch of one plan with what the log shows."""

from shopwright.intake.adherence.comparison import Adherence, compare
from shopwright.intake.adherence.period import USUAL_TOLERANCE, ComparedPeriod

__all__ = ["USUAL_TOLERANCE", "Adherence", "ComparedPeriod", "compare"]
