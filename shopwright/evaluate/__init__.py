"""Judges plans. The checker shares no logic with the solvers, so that it sees their slips."""

from shopwright.evaluate.checker.hours import OpenHours
from shopwright.evaluate.checker.verdict import TOLERANCE, Fault, Load, Outcome, Verdict
from shopwright.evaluate.checking import check

__all__ = ["TOLERANCE", "Fault", "Load", "OpenHours", "Outcome", "Verdict", "check"]
