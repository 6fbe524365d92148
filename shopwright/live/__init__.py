"""The plan in use: the floor's reports, planners' drafts, and the supervisor."""
