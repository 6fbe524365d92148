"""A search for shops with ovens, in which a move retimes only the loads whose times it changes.

It knows machines, calendars, changeovers and loads. The evaluator adds the other rules afterwards.
"""
