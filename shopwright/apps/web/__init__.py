"""The web app and HTTP API of one plant. The server imports no Prefect, DVC or MLflow: jobs do.

A route: make a `router` in a new file, and add it to `ROUTERS` in `app.py`. Paths of the API begin
with `API`, and take and give pydantic models. Anyone signed in may read; a route that changes
something names `dependencies=[PLANNER]` or `[OPERATOR]`. Ask for `site: Here` to get the plant's
folder and its jobs, and for `live: Live` to get the live plan. Raise `BadInput`, `Missing` or
`Conflict`. A body may be 1 MB, unless the function is marked `@takes(bytes)`. Names from the plant
travel in queries and bodies, or in a `{name:path}`, since they may hold slashes.

A page: a template that extends `base.html`, a route that returns `page(request, "NAME.html")`, and
a script in `static/` that imports `site.js`. Pages may have no inline script.

A job: a function at the top of a module, `work(*arguments, listener)`, that imports what is heavy
late. `site.jobs.submit(kind, work, *arguments, then=...)` runs it in another process and gives a
`JobState` for the route to return. In a page, `await follow(job)` shows it and gives its result.
"""

API = "/api/v1"
