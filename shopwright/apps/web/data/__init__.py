"""The Data page: a plant's files, their mapping, its settings and its rates.

`routes` hands each request to a function of the other modules, which `reader` runs in a process of
its own. A request names a file only as the plant lists it, and never a glob, a URL or SQL.
"""
