"""One plan across the levels: routings whose times come from a recipe model or a cell model.

`linking` turns such routings into plain ones. It has each of their `asks` made by `building`, or
found in a `library`. For a plan, `instructing` lays each lot's schedule or commands
on its time, `fitting` checks them, and `files` writes and reads them.
"""
