"""Prefect flows. Each opens a `TrackedRun`, calls its tasks in order, and issues a folder."""

import shopwright.tasks  # noqa: F401  Turns telemetry off before any flow imports Prefect.
