"""Logs and master data to routings, and to what is left of each order."""

from shopwright.intake.learn.learned import Learned
from shopwright.intake.learn.learner import learn
from shopwright.intake.learn.remaining import complete

__all__ = ["Learned", "complete", "learn"]
