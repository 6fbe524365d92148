"""A planner's trials on the live plan. Each step gives a new `Draft`, and the checker judges it."""
