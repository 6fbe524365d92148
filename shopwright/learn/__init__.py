"""Logs and master data to routings, and to what is left of each order."""

from shopwright.learn.learned import Learned
from shopwright.learn.learner import learn
from shopwright.learn.remaining import complete

__all__ = ["Learned", "complete", "learn"]
