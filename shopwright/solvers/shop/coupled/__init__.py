"""The rules under which a lot cannot be timed by itself, from the front: one module a rule.

They are shared loads, operators, greatest waits, transfer batches and the periods of routings. A
shop that has any of them is `coupled`, and `timing` times it. Other shops never come here.
"""
