"""What the best dispatching rule makes of a plant, for a report to set beside the plan."""

import logging

from shopwright.evaluate import Verdict, check
from shopwright.evaluate.choice import standing
from shopwright.model import Budget, NoPlanFound, Plant
from shopwright.model.budget import Listener
from shopwright.solvers import lines, support
from shopwright.solvers.methods import method_named

RULES = ("edd", "spt", "atc")

log = logging.getLogger(__name__)


def best_rule(plant: Plant, listener: Listener | None = None) -> dict[str, dict[str, float]]:
    """The name of the rule that does best on the plant's objectives, with its plan's measures.

    Empty if no rule keeps the hard limits, and for a line plant, which needs no compiled code.
    """
    if not ((lines.obstacles(plant) or lines.has_stops(plant)) and support.RULES.covers(plant)):
        return {}
    verdicts = {rule: each for rule in RULES if (each := _verdict(plant, rule, listener))}
    best = min(verdicts, key=lambda rule: standing(plant, verdicts[rule]), default=None)
    return {best: dict(verdicts[best].measures)} if best else {}


def _verdict(plant: Plant, rule: str, listener: Listener | None) -> Verdict | None:
    try:
        verdict = check(plant, method_named(rule)(plant, Budget(listener=listener), None).plan)
    except NoPlanFound:
        return None
    except Exception as error:  # A comparison must not cost the plant its checked plan.
        log.warning("The report leaves out the dispatching rule %s, which failed: %s", rule, error)
        return None
    return verdict if verdict.ok else None
