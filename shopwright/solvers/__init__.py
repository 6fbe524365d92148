"""Everything that makes or repairs a plan, a front, a recipe or a sequence of commands."""
