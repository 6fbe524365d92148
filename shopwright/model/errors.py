"""The failures that a user can meet, each with the exit code of the command."""


class ShopwrightError(Exception):
    """A failure whose message is written for the user."""

    exit_code = 1


class BadInput(ShopwrightError):
    """Input that cannot be used. The message names the place and the fix."""

    exit_code = 2


class Infeasible(ShopwrightError):
    """It is proved that no plan meets the limits. The message names those that clash."""

    exit_code = 3


class NoPlanFound(ShopwrightError):
    """The search ended with neither a valid plan nor a proof that there is none."""

    exit_code = 4
